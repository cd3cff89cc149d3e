//! The accuracy of a run in ℓ² or L², where each operation drops what is under the tolerance.
//!
//! An iteration may magnify a dropped part, or shrink the rest, until that part decides the result.
//! While it treats the last stored terms of a sequence alike, the cut tail behaves as they do. So
//! the run watches their size and their rate of decay. When either has changed too far, it repeats
//! its steps with whole tails, and goes on from there. What cannot be restored gets a warning.

use super::{Run, Starter};
use crate::numeric::deadline;
use crate::run::stop::DEFAULT_RESIDUAL;
use crate::run::{Method, Oracle, Setup, Start, Step, Stop};
use crate::space::{Edge, Regime, Sealed, Tails, Vector, normalize};
use std::cell::Cell;

/// An error is negligible under this share of the stopping rule's tolerance: it cannot change the
/// first digit of what the rule tests.
const SHARE_OF_THE_RULE: f64 = 0.1;

/// A relative error gets a warning from here on. The default rule asks for about as many digits.
const NOTABLE: f64 = 1e-9;

/// Tails are restored once the last stored terms pass this many tolerances. They may begin at a few
/// tolerances, and the error up to here is still far from [`NOTABLE`].
const MOST_EDGE: f64 = 1e3;

/// They are also restored once the decay of the last stored terms has changed by this factor. A left
/// shift carries the error of the cut inward. If its relative size falls by r for each term, the
/// decay changes by 1/(1 − r²). This admits r < 0.58, at which 64 terms reduce it to the tolerance.
const MOST_CHANGE_OF_DECAY: f64 = 1.5;

/// A small value that grows by more than this factor in one step was replaced, as by a projection
/// or a source term, and not magnified.
const REPLACED: f64 = 1e5;

/// Under this norm the leading terms are about to underflow too, and the iterate stands for 0.
const UNDERFLOWING: f64 = 1e-290;

/// To test for magnified errors the start is moved by this many tolerances, so that the move is not
/// itself dropped.
const PERTURBATION: f64 = 4.0;

/// A relative change of the iterate above this confirms that the move was magnified. It is less than
/// [`NOTABLE`], which is reached at one place before it is reached in the norm.
const CONFIRMED: f64 = 1e-11;

/// The regime of a run with these rules. A run inside one that keeps whole tails keeps them too.
pub(super) fn regime_for(stop: &Stop) -> Regime {
    let limits = [stop.residual, stop.step, stop.distance];
    let least = if limits == [None; 3] {
        Some(DEFAULT_RESIDUAL)
    } else {
        let positive = limits.into_iter().flatten().filter(|&limit| limit > 0.0);
        positive.reduce(f64::min)
    };
    Regime {
        tails: if Tails::are_whole() {
            Tails::Whole
        } else {
            Tails::Cut
        },
        negligible: least.map(|limit| SHARE_OF_THE_RULE * limit),
    }
}

/// The means to make a run's steps once more.
enum Repeat<V, W> {
    /// A copy of the method, with the zero of the second space.
    Method(Box<dyn Method<V, W>>, Option<W>),
    /// A second step, of a method that cannot be copied.
    Step(Step<V, W>),
}

/// What a run knows of the parts that its iterates have dropped.
pub(super) struct Watch<V, W> {
    repeat: Option<(Repeat<V, W>, Start<V>)>,
    /// Where a function is read; see [`Vector::edge`].
    place: Option<f64>,
    /// The decay of the last stored terms when the tail was first cut.
    decay: Option<f64>,
    /// The last size of the value that stands for the dropped part; ∞ once it no longer does.
    small: f64,
    /// The sum of the relative shortfalls of the iterates.
    shortfall: f64,
}

/// A new step from the same start, with whole tails. It adds nothing to the counts or the warnings.
fn start_again<V: Vector, W: Vector>(
    setup: &Setup<V, W>,
    starter: Starter<V, W>,
) -> Option<Step<V, W>> {
    let _guard = Tails::Whole.impose();
    let tally = &setup.oracle.tally;
    let notes = (tally.warnings.take(), tally.estimates.take());
    let step = uncounted(setup.oracle, || starter(setup));
    tally.warnings.replace(notes.0);
    tally.estimates.replace(notes.1);
    step.ok()
}

fn uncounted<V: Vector, W: Vector, T>(oracle: &Oracle<V, W>, work: impl FnOnce() -> T) -> T {
    let tally = &oracle.tally;
    let counts = (tally.evaluations.get(), tally.projections.get());
    let result = work();
    tally.evaluations.set(counts.0);
    tally.projections.set(counts.1);
    result
}

impl<V: Vector, W: Vector> Watch<V, W> {
    /// The watch on a run in a space that drops anything. A method with a test of its own answers
    /// for its point, whatever the path to it, and is never repeated.
    pub(super) fn new(
        setup: &Setup<V, W>,
        step: &Step<V, W>,
        starter: Starter<V, W>,
        copy: &dyn Fn() -> Option<Box<dyn Method<V, W>>>,
    ) -> Option<Box<Self>> {
        let mut place = None;
        let edge = setup.start.point.edge(Sealed, &mut place)?;
        let repeat = if step.certifies || setup.oracle.tally.forbids_calls() {
            None
        } else {
            copy()
                .map(|method| Repeat::Method(method, setup.image.cloned()))
                .or_else(|| start_again(setup, starter).map(Repeat::Step))
        };
        Some(Box::new(Self {
            repeat: repeat.map(|repeat| (repeat, setup.start.clone())),
            place: place.or(Some(f64::NAN)),
            decay: match edge {
                Edge::Tail { decay, .. } => Some(decay),
                _ => None,
            },
            small: if step.certifies { f64::INFINITY } else { 0.0 },
            shortfall: 0.0,
        }))
    }

    /// Takes the new size of the value that stands for the dropped part. Returns whether it has just
    /// become a notable error, by steps that were each a magnification of at least `floor`.
    fn has_grown(&mut self, size: f64, floor: f64, norm: f64, regime: Regime) -> bool {
        let before = self.small;
        if before == f64::INFINITY || norm < UNDERFLOWING {
            return false;
        }
        let is_notable = size > NOTABLE * norm;
        let is_replaced = size > REPLACED * before.max(floor) && (before > 0.0 || is_notable);
        let matters = is_notable && size > regime.negligible.unwrap_or(0.0);
        self.small = if is_replaced || matters {
            f64::INFINITY
        } else {
            size
        };
        matters && !is_replaced
    }
}

impl<V: Vector, W: Vector> Run<'_, V, W> {
    /// Examines the point that a step has just made, and replaces it if its cut tail has come to
    /// matter.
    #[inline(never)]
    pub(super) fn watch_next_point(&mut self) {
        if deadline::has_cut() || self.oracle.tally.spoilt.get() {
            return;
        }
        let Some(mut watch) = self.watch.take() else {
            return;
        };
        let tolerance = self.other.resolution();
        match self.other.edge(Sealed, &mut watch.place) {
            Some(Edge::Tail { share, decay, .. })
                if watch.repeat.is_some() && self.regime.tails == Tails::Cut =>
            {
                let change = decay / *watch.decay.get_or_insert(decay);
                let is_alike =
                    (MOST_CHANGE_OF_DECAY.recip()..MOST_CHANGE_OF_DECAY).contains(&change);
                if share > MOST_EDGE * tolerance || !is_alike {
                    self.restore_tails(&mut watch);
                }
            }
            Some(Edge::Tail { last, .. }) => {
                let has_grown = watch.has_grown(last, 0.0, self.other.norm(), self.regime);
                if has_grown {
                    self.warn_of_loss("a tail that was cut off and cannot be restored");
                }
            }
            Some(Edge::Buried(size)) if watch.small.is_finite() => {
                let norm = self.other.norm();
                if watch.has_grown(size, tolerance * norm, norm, self.regime)
                    && self.depends_on_rounding(&mut watch)
                {
                    self.warn_of_loss("a part of the start that is smaller than its error");
                }
            }
            _ => {}
        }
        watch.shortfall += self.other.take_shortfall(Sealed);
        self.watch = Some(watch);
    }

    #[cold]
    fn warn_of_loss(&self, part: &str) {
        self.oracle.warn(format!(
            "accuracy was lost at iteration {}: {part} has grown to matter, so the later iterates are not those of the exact method",
            self.iterations + 1
        ));
    }

    /// Warns if the shortfalls of the whole run add up to a notable error.
    pub(super) fn report_shortfall(&self) {
        if let Some(watch) = self
            .watch
            .as_ref()
            .filter(|watch| watch.shortfall > NOTABLE)
        {
            self.oracle.warn(format!(
                "accuracy was lost: the steps missed their tolerance, by {:.0e} of the norm in all",
                watch.shortfall
            ));
        }
    }

    /// Makes the steps so far and the one under way once more, from `moved(start)`. Their time
    /// counts, but not their calls. Returns the new step with its last two points, if all went well.
    fn repeat(
        &self,
        watch: &mut Watch<V, W>,
        moved: impl FnOnce(&V) -> V,
    ) -> Option<(Step<V, W>, [V; 2])> {
        let (repeat, start) = watch.repeat.take()?;
        let mut step = match repeat {
            Repeat::Step(step) => step,
            Repeat::Method(method, image) => {
                let setup = Setup {
                    oracle: &self.oracle,
                    start: &start,
                    image: image.as_ref(),
                    stop: &self.stop.clone().settled(false).ok()?,
                    first_index: Cell::new(1),
                    caveats: Default::default(),
                    checking: Cell::default(),
                    off_the_clock: Cell::default(),
                };
                start_again(&setup, &|setup| method.start(setup))?
            }
        };
        let (mut before, mut x) = (start.point.zero_like(), moved(&start.point));
        let is_sound = uncounted(&self.oracle, || {
            (0..=self.iterations).all(|i| {
                (step.update)(step.first_index + i, &self.oracle, &x, &mut before);
                std::mem::swap(&mut x, &mut before);
                x.take_shortfall(Sealed);
                deadline::check().is_ok() && !self.oracle.tally.spoilt.get() && x.fault().is_none()
            })
        });
        is_sound.then_some((step, [before, x]))
    }

    #[cold]
    fn restore_tails(&mut self, watch: &mut Watch<V, W>) {
        let guard = Tails::Whole.impose();
        let repeated = self.repeat(watch, V::clone);
        drop(guard);
        if let Some((step, [x, next])) = repeated {
            (self.step, self.x, self.other) = (step, x, next);
            self.regime.tails = Tails::Whole;
            self.regime.renew();
        }
    }

    /// Whether a move of the start by its own error changes the new point notably.
    #[cold]
    fn depends_on_rounding(&self, watch: &mut Watch<V, W>) -> bool {
        let moved = |start: &V| {
            let mut direction = start.sample(1);
            normalize(&mut direction);
            start.plus(PERTURBATION * start.resolution() * start.norm(), &direction)
        };
        let notable = CONFIRMED * self.other.norm();
        self.repeat(watch, moved).is_some_and(|(_, [_, other])| {
            let gap = other.distance(&self.other);
            gap > notable || gap.is_nan()
        })
    }
}
