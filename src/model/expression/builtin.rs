//! The built-in functions, each with the form in which messages show it.

use super::{Expression, Node};
use std::ops::RangeInclusive;

/// No limit on the number of arguments.
const MANY: usize = usize::MAX;

macro_rules! builtins {
    ($($variant:ident $form:literal $arity:expr,)*) => {
        /// A built-in function that is no function of single numbers.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name with its usual arguments.
            pub(crate) fn form(self) -> &'static str {
                [$($form,)*][self as usize]
            }

            /// The numbers of arguments that it takes.
            pub(crate) fn arity(self) -> RangeInclusive<usize> {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }
        }
    };
}

builtins! {
    Ratio "ratio(a, b, otherwise)" 3..=3,
    If "if(condition, a, b)" 3..=3,
    Entry "v[i]" 2..=3,
    Slice "v[first:last]" 3..=3,
    At "at(function, t)" 2..=2,
    Norm "norm(x)" 1..=2,
    Dot "dot(x, y)" 2..=2,
    Sum "sum(x)" 1..=1,
    Mean "mean(x)" 1..=1,
    Greatest "max(v)" 1..=1,
    Least "min(v)" 1..=1,
    Round "round(a)" 1..=1,
    Size "size(A, axis)" 2..=2,
    Snr "snr(x, reference)" 2..=2,
    Psnr "psnr(x, reference)" 2..=2,
    Ssim "ssim(x, reference)" 2..=2,

    Seq "seq(term)" 1..=2,
    Unit "unit(k)" 1..=1,
    Fun "fun(value)" 1..=1,
    Uniform "uniform(low, high, rows, columns)" 2..=4,
    Normal "normal(mean, deviation, rows, columns)" 2..=4,
    Spikes "spikes(count)" 1..=1,
    Permutation "randperm(n, count)" 1..=2,
    Zeros "zeros(rows, columns)" 0..=2,
    Ones "ones(rows, columns)" 0..=2,
    Join "join(u, v, …)" 1..=MANY,
    Concat "concat(u, v, …)" 1..=MANY,
    ColumnNorms "vecnorm(A)" 1..=1,
    Project "project(set, x)" 2..=2,

    Identity "identity" 0..=0,
    Eye "eye(n)" 1..=1,
    Part "part(i)" 1..=1,
    Diag "diag(weight)" 1..=1,
    Shift "shift(places)" 1..=1,
    Every "every(period)" 1..=2,
    Cesaro "cesaro" 0..=0,
    Multiply "multiply(weight)" 1..=1,
    Volterra "volterra" 0..=0,
    Kernel "kernel(value)" 1..=1,
    Compose "compose(map)" 1..=1,
    Convolve "convolve(kernel)" 1..=3,
    Inverse "inv(A)" 1..=1,
    Solve "A \\ b" 2..=2,
    Eigenvalues "eig(A)" 1..=1,
    SingularValues "svd(A)" 1..=1,
    Orth "orth(A)" 1..=1,
    Gaussian "gaussian(size, deviation)" 2..=2,
    Motion "motion(length, angle)" 2..=2,

    Whole "whole" 0..=0,
    Orthant "orthant" 0..=0,
    Cone "cone" 0..=0,
    Ball "ball(centre, radius)" 2..=2,
    Box "box(lower, upper)" 2..=2,
    HalfSpace "halfspace(a, b)" 2..=2,
    Hyperplane "hyperplane(a, b)" 2..=2,
    Simplex "simplex(total)" 1..=1,
    Simplices "simplices(sizes, totals)" 2..=2,
    L1Ball "l1ball(radius)" 1..=1,
    Affine "affine(G, h)" 2..=2,
    Polyhedron "polyhedron(G, h)" 2..=2,
    Intersect "intersect(S, T)" 2..=MANY,
    Blocks "blocks(length, set, …)" 2..=MANY,
    Level "level(c, gradient)" 2..=2,

    L1 "l1(weight, D)" 1..=2,
    L2Norm "l2norm(weight, D)" 1..=2,
    Groups "groups(weight, sizes)" 2..=2,
    Distance "distance(set, weight)" 2..=2,
}

impl Builtin {
    pub(crate) fn name(self) -> &'static str {
        self.form().split('(').next().unwrap_or_default()
    }

    /// The node of a call. `serial` tells apart the random calls that have one span.
    pub(crate) fn node(self, arguments: Vec<Expression>, serial: usize) -> Node {
        match self {
            Self::Uniform | Self::Normal | Self::Spikes | Self::Permutation => {
                Node::Draw(self, arguments, serial)
            }
            _ => Node::Call(self, arguments),
        }
    }
}
