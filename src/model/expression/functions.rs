//! The built-in functions as Rust spells them. Each has the meaning that it has in a problem file.

use super::{Builtin, Expression, Node};

/// The name of a [definition](crate::model::Model::define).
pub fn name(name: impl Into<String>) -> Expression {
    Expression::built(Node::Name(name.into()))
}

macro_rules! variables {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name() -> Expression {
            name(stringify!($name))
        }
    )*};
}

variables! {
    /// The unknown of an operator, of a map, or of the function of a level set.
    x;
    /// The index of a term, from 1, inside [`seq`] and [`diag`].
    k;
    /// The variable of a function, inside [`fun`], [`multiply`], [`compose`] and [`kernel`].
    t;
    /// The variable over which a [`kernel`] integrates.
    s;
    /// The number of the iteration, in a [schedule](crate::model::Model::schedule).
    n;
}

macro_rules! calls {
    ($($(#[$doc:meta])* $name:ident($($argument:ident),*) => $builtin:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name($($argument: impl Into<Expression>),*) -> Expression {
            Expression::call($crate::model::expression::Builtin::$builtin, [$($argument.into()),*])
        }
    )*};
}

calls! {
    /// a/b, or `otherwise` where b is 0.
    ratio(a, b, otherwise) => Ratio;
    /// The norm of a vector or of a linear operator.
    norm(v) => Norm;
    /// The inner product.
    dot(u, v) => Dot;
    /// The sum of the entries, or the integral of a function.
    sum(v) => Sum;

    /// The p-norm of a vector, for p ≥ 1 or ∞.
    p_norm(v, p) => Norm;
    /// The mean of the entries, or of a function.
    mean(v) => Mean;
    /// The greatest entry, or the supremum.
    greatest(v) => Greatest;
    /// The least entry, or the infimum.
    least(v) => Least;
    /// The number of rows of a matrix if `axis` is 1, and of its columns if it is 2.
    size(matrix, axis) => Size;
    /// The signal-to-noise ratio in decibels, 20 log₁₀(‖reference‖/‖v − reference‖).
    snr(v, reference) => Snr;
    /// The peak signal-to-noise ratio in decibels, for a peak of 1.
    psnr(v, reference) => Psnr;
    /// The structural similarity of two images, after Wang, Bovik, Sheikh and Simoncelli (2004).
    ssim(v, reference) => Ssim;

    /// The vector whose entries are a number in [`k`].
    seq(term) => Seq;
    /// The same, with a list in place of its first entries.
    seq_from(first, term) => Seq;
    /// The vector whose entry `k` is 1, and whose others are 0.
    unit(k) => Unit;
    /// The function whose values are a number in [`t`].
    fun(value) => Fun;
    /// A table of uniform random numbers. The model's seed, and the order in which it first meets
    /// such calls, decide them.
    uniform(low, high, rows, columns) => Uniform;
    /// A table of normal random numbers, which are drawn as those of [`uniform`] are.
    normal(mean, deviation, rows, columns) => Normal;
    /// The vector with exactly `count` entries of ±1, at random places.
    spikes(count) => Spikes;
    /// `count` different indices from 1 to `n`, at random.
    randperm(n, count) => Permutation;
    /// The eigenvalues of a symmetric matrix, rising.
    eig(matrix) => Eigenvalues;
    /// The singular values of a matrix, falling.
    svd(matrix) => SingularValues;
    /// A matrix whose orthonormal columns span the range of this one.
    orth(matrix) => Orth;
    /// A square Gaussian blur kernel, with the sum 1.
    gaussian(size, deviation) => Gaussian;
    /// The blur kernel of a straight motion, at an angle in degrees, with the sum 1.
    motion(length, angle) => Motion;
    /// The vector that is 0 everywhere.
    zeros() => Zeros;
    /// The vector that is 1 everywhere.
    ones() => Ones;
    /// The norms of the columns of a matrix.
    vecnorm(matrix) => ColumnNorms;
    /// The projection of a vector on a set.
    project(set, v) => Project;

    /// The identity of the space.
    identity() => Identity;
    /// The operator that picks a part of a product, counted from 1.
    part(index) => Part;
    /// The product with a vector, or with a bounded number in [`k`].
    diag(weight) => Diag;
    /// The shift to the right, or to the left if `places` is negative.
    shift(places) => Shift;
    /// The operator that keeps every `period`-th entry, beginning with entry `first`.
    every(period, first) => Every;
    /// Cesàro's operator, x ↦ ((x₁ + … + xₖ)/k).
    cesaro() => Cesaro;
    /// The product with a function, or with a number in [`t`].
    multiply(weight) => Multiply;
    /// Volterra's operator, the integral from the left end.
    volterra() => Volterra;
    /// The integral operator of a number in [`t`] and [`s`].
    kernel(value) => Kernel;
    /// x ↦ x ∘ φ, for a strictly monotone φ in [`t`] that maps the interval into itself.
    compose(map) => Compose;
    /// The inverse of a linear operator.
    inv(operator) => Inverse;
    /// The centred convolution of a signal or an image, with zeros beyond its edges.
    convolve(taps) => Convolve;

    /// The whole space.
    whole() => Whole;
    /// The vectors with no negative entry.
    orthant() => Orthant;
    /// The second-order cone ‖(x₂, x₃, …)‖ ≤ x₁.
    cone() => Cone;
    /// The closed ball.
    ball(centre, radius) => Ball;
    /// The box between two numbers or vectors, a file's `box`.
    between(lower, upper) => Box;
    /// The x with ⟨a, x⟩ ≤ b.
    halfspace(a, b) => HalfSpace;
    /// The x with ⟨a, x⟩ = b.
    hyperplane(a, b) => Hyperplane;
    /// The vectors with no negative entry and with this sum or integral.
    simplex(total) => Simplex;
    /// The product of simplices of these sizes.
    simplices(sizes, totals) => Simplices;
    /// The ball of the 1-norm about 0.
    l1ball(radius) => L1Ball;
    /// The x with Gx = h.
    affine(g, h) => Affine;
    /// The x with Gx ≤ h.
    polyhedron(g, h) => Polyhedron;
    /// The x with c(x) ≤ 0, for a convex number c in [`x`] and its gradient.
    level(c, gradient) => Level;

    /// The 1-norm, with a weight that is a number or a vector.
    l1(weight) => L1;
    /// A multiple of the norm.
    l2norm(weight) => L2Norm;
    /// The 1-norm of Dx, for a linear D; a file's `l1(weight, D)`.
    l1_of(weight, d) => L1;
    /// A multiple of the norm of Dx, for a linear D; a file's `l2norm(weight, D)`.
    l2norm_of(weight, d) => L2Norm;
    /// A multiple of the sum of the norms of consecutive groups of these sizes.
    groups(weight, sizes) => Groups;
    /// A multiple of the distance to a set.
    distance(set, weight) => Distance;
}

macro_rules! calls_on_lists {
    ($($(#[$doc:meta])* $name:ident => $builtin:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(items: impl IntoIterator<Item = impl Into<Expression>>) -> Expression {
            Expression::call(Builtin::$builtin, items.into_iter().map(Into::into))
        }
    )*};
}

calls_on_lists! {
    /// A vector of a product from its parts, or an operator into a product from one for each part.
    join => Join;
    /// Vectors of ℝⁿ and numbers, one after another.
    concat => Concat;
    /// The intersection of two sets or more.
    intersect => Intersect;
    /// A product of sets: one for each part of a product of spaces; in ℝⁿ, a length and a set in turn.
    blocks => Blocks;
}

/// As [`convolve`], for a signal or an image that repeats beyond its edges.
pub fn convolve_circular(taps: impl Into<Expression>) -> Expression {
    Expression::call(
        Builtin::Convolve,
        [
            taps.into(),
            Expression::built(Node::Word("circular".into())),
        ],
    )
}

/// As [`convolve`], for a signal or an image that is mirrored at its edges.
pub fn convolve_symmetric(taps: impl Into<Expression>) -> Expression {
    Expression::call(
        Builtin::Convolve,
        [
            taps.into(),
            Expression::built(Node::Word("symmetric".into())),
        ],
    )
}

/// A call of a [named function](crate::model::Model::define_function).
pub fn call(
    name: impl Into<String>,
    arguments: impl IntoIterator<Item = impl Into<Expression>>,
) -> Expression {
    Expression::built(Node::NamedCall(
        name.into(),
        arguments.into_iter().map(Into::into).collect(),
    ))
}
