//! What the run on this thread asks of sequences and functions, and what they show it of the parts
//! that they cut off.

use std::cell::Cell;

/// Without a stopping rule to go by, a run accepts a shortfall up to this share of a vector's norm,
/// which leaves the six digits that a table shows.
const MOST_SHORTFALL: f64 = 1e-6;

/// What operations do with a tail that falls faster than every power.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Tails {
    /// They cut it at the tolerance, and record how to compute it. This holds outside runs.
    #[default]
    Recorded,
    /// They cut it at the tolerance.
    Cut,
    /// They restore it in their operands, and keep it until it underflows.
    Whole,
}

/// The demands of a run on the operations that it makes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Regime {
    pub(crate) tails: Tails,
    /// The norm of an error that cannot affect the stopping rule, if the rule has a tolerance.
    pub(crate) negligible: Option<f64>,
}

thread_local! {
    static CURRENT: Cell<Regime> = const {
        Cell::new(Regime { tails: Tails::Recorded, negligible: None })
    };
}

/// Puts the earlier regime back when it is dropped.
pub(crate) struct RegimeGuard(Regime);

impl Drop for RegimeGuard {
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}

impl Regime {
    #[inline]
    pub(crate) fn current() -> Self {
        CURRENT.get()
    }

    #[must_use]
    pub(crate) fn impose(self) -> RegimeGuard {
        RegimeGuard(CURRENT.replace(self))
    }

    /// Replaces the regime that is imposed, until its guard is dropped.
    pub(crate) fn renew(self) {
        CURRENT.set(self);
    }

    /// Whether a run carries this shortfall on, in a vector of this norm.
    pub(crate) fn accepts(self, shortfall: f64, norm: f64) -> bool {
        self.tails != Tails::Recorded
            && shortfall <= self.negligible.unwrap_or(MOST_SHORTFALL * norm)
    }
}

impl Tails {
    #[inline]
    pub(crate) fn are_whole() -> bool {
        Regime::current().tails == Self::Whole
    }

    #[must_use]
    pub(crate) fn impose(self) -> RegimeGuard {
        Regime {
            tails: self,
            ..Regime::current()
        }
        .impose()
    }
}

/// What a vector holds next to a part that is under its tolerance.
#[derive(Clone, Copy, Debug)]
pub enum Edge {
    /// No such part is known.
    Intact,
    /// A sequence whose tail was cut off.
    Tail {
        /// The size of the last stored terms over that of the largest term.
        share: f64,
        /// The size of the last stored terms over that of those a quarter of the head before
        /// them; NaN where that says nothing of the tail.
        decay: f64,
        /// The size of the last term that is not 0.
        last: f64,
    },
    /// A function that began under its own error on a part of its interval. This is the norm of the
    /// constant that agrees with it at one point there.
    Buried(f64),
}

impl Edge {
    /// The edge of a product: of two tails the one that has grown more, and a tail before any other.
    pub(crate) fn of_both(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let rank = |edge: Option<Self>| match edge {
            None => -3.0,
            Some(Self::Intact) => -2.0,
            Some(Self::Buried(_)) => -1.0,
            Some(Self::Tail { share, .. }) => share,
        };
        if rank(b) > rank(a) { b } else { a }
    }
}
