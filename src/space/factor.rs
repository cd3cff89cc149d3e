//! The factors of a product, whether it is a pair or a list.
//!
//! The two factors of a pair differ in type, so no loop or closure can visit both. What works on a
//! product factor by factor is therefore a macro, which takes the kind of product, `pair` or
//! `list`, and states its formula once in [`each_factor`].

/// A place in a product `P` of vectors, sets or operators.
pub(crate) trait Factor<P>: Copy {
    type Part;

    fn of(self, product: &P) -> &Self::Part;

    fn of_mut(self, product: &mut P) -> &mut Self::Part;

    /// Whether two products have equally many factors.
    fn same_count(_: &P, _: &P) -> bool {
        true
    }

    /// This factor of each term of a linear combination, if the terms have as many as `out`.
    fn of_terms<'a, const K: usize>(
        self,
        terms: [(f64, &'a P); K],
        out: &P,
    ) -> Option<[(f64, &'a Self::Part); K]> {
        let fits = terms.iter().all(|(_, v)| Self::same_count(v, out));
        fits.then(|| terms.map(|(c, v)| (c, self.of(v))))
    }
}

/// The first place in a pair.
#[derive(Clone, Copy)]
pub(crate) struct First;

impl<A, B> Factor<(A, B)> for First {
    type Part = A;

    fn of(self, pair: &(A, B)) -> &A {
        &pair.0
    }

    fn of_mut(self, pair: &mut (A, B)) -> &mut A {
        &mut pair.0
    }
}

/// The second place in a pair.
#[derive(Clone, Copy)]
pub(crate) struct Second;

impl<A, B> Factor<(A, B)> for Second {
    type Part = B;

    fn of(self, pair: &(A, B)) -> &B {
        &pair.1
    }

    fn of_mut(self, pair: &mut (A, B)) -> &mut B {
        &mut pair.1
    }
}

/// A product of any number of factors of one type. Its places are indices.
pub(crate) trait FactorList {
    type Part;

    fn factors(&self) -> &[Self::Part];

    fn factors_mut(&mut self) -> &mut [Self::Part];
}

impl<T> FactorList for Vec<T> {
    type Part = T;

    fn factors(&self) -> &[T] {
        self
    }

    fn factors_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<L: FactorList> Factor<L> for usize {
    type Part = L::Part;

    fn of(self, list: &L) -> &L::Part {
        &list.factors()[self]
    }

    fn of_mut(self, list: &mut L) -> &mut L::Part {
        &mut list.factors_mut()[self]
    }

    fn same_count(a: &L, b: &L) -> bool {
        a.factors().len() == b.factors().len()
    }
}

/// Runs `body` with each place `i` that all the `products` have, in order. The body is no closure:
/// `?` and `return` leave the function around it.
macro_rules! each_factor {
    (pair, $i:ident in [$($product:expr),+] => $body:expr) => {{
        use $crate::space::factor::{Factor as _, First, Second};
        let $i = First;
        $body;
        let $i = Second;
        $body;
    }};
    (list, $i:ident in [$($product:expr),+] => $body:expr) => {{
        use $crate::space::factor::{Factor as _, FactorList};
        for $i in 0..usize::MAX$(.min(FactorList::factors($product).len()))+ {
            $body;
        }
    }};
}
pub(crate) use each_factor;
