//! A head with its tail, and the adaptive choice of the head's length. It is doubled until the
//! series is accurate and free of cancellation, and halved while the series reproduces its second
//! half.

use super::tail::Tail;
use crate::numeric::{block, kernel, root_of};
use crate::space::Tails;
use crate::space::precision::Quality;
use smallvec::SmallVec;

/// The length of the shortest head, which is also the least cap that a precision may set.
pub(crate) const SHORTEST: usize = 8;

/// Heads up to this length need no allocation, so arithmetic does not try to shorten them. A larger
/// value would make every sequence larger to copy.
pub(crate) const INLINE: usize = 64;

/// An operation lengthens a head up to this many terms to make its series accurate. Beyond that,
/// panels cost less.
pub(crate) const LONGEST_GROWN: usize = 512;

/// The most families in a tail. The cost of an inner product grows with the square of their number,
/// and beyond this it passes that of panels.
pub(crate) const MOST_FAMILIES: usize = 4;

/// A series is kept while the norms of its powers add up to at most this many times the norm of the
/// sequence. Its squared norm then loses at most a digit to cancellation.
pub(crate) const MOST_CANCELLATION: f64 = 3.0;

/// A head frees its spare storage once its capacity passes this many times its length. A smaller
/// factor would reallocate whenever the length goes down and up again.
const SLACK_STORAGE: usize = 8;

/// A difference between a head and its series that is under this share of the series' norm is the
/// rounding of a long run, and no tail of its own.
const NEGLIGIBLE_IN_A_TAIL: f64 = 1e-12;

pub(crate) type Buffer = SmallVec<[f64; INLINE]>;

/// Terms 1 to n written out, with n a power of two, and a tail for the rest.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(crate) head: Buffer,
    pub(crate) tail: Tail,
    pub(crate) quality: Quality,
}

impl Terms {
    #[inline]
    pub(crate) fn zero(quality: Quality) -> Self {
        Self {
            head: SmallVec::from_buf_and_len([0.0; INLINE], SHORTEST),
            tail: Tail::default(),
            quality,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.head.len()
    }

    /// The longest head that the cap allows.
    #[inline]
    pub(crate) fn longest(&self) -> usize {
        1 << self.quality.precision.max_terms().ilog2()
    }

    /// Term k, from 1.
    #[inline]
    pub(crate) fn at(&self, k: u64) -> f64 {
        if k <= self.len() as u64 {
            self.head[k as usize - 1]
        } else {
            self.tail.at(k)
        }
    }

    /// Writes the terms after the first `skip` to `out`.
    #[inline]
    pub(crate) fn write(&self, skip: usize, out: &mut [f64]) {
        let stored = self.head.get(skip..).unwrap_or_default();
        let (near, far) = out.split_at_mut(stored.len().min(out.len()));
        near.copy_from_slice(&stored[..near.len()]);
        if !far.is_empty() {
            far.fill(0.0);
            self.tail.add_terms(1.0, skip + near.len() + 1, far);
        }
    }

    /// The first n terms, written to `spare` if the head does not hold them.
    #[inline]
    pub(crate) fn first<'a>(&'a self, n: usize, spare: &'a mut Buffer) -> &'a [f64] {
        if n <= self.len() {
            return &self.head[..n];
        }
        resize(spare, n);
        self.write(0, spare);
        spare
    }

    /// Lengthens the head to n terms, if it is shorter. The sequence stays the same.
    #[inline]
    pub(crate) fn grow(&mut self, n: usize) {
        let len = self.len();
        if n > len {
            resize(&mut self.head, n);
            self.tail.add_terms(1.0, len + 1, &mut self.head[len..]);
        }
    }

    #[inline]
    fn head_norm(&self) -> f64 {
        root_of(head_sum(&self.head, &self.head, false), || {
            self.head.iter().copied()
        })
    }

    /// The norm that one truncation may drop. It is relative to the norm of the head, which is
    /// cheaper than the whole norm and no larger.
    #[inline]
    pub(crate) fn allowance(&self) -> f64 {
        self.quality.allowance(self.head_norm())
    }

    /// Whether the majorant of the tail passes [`MOST_CANCELLATION`] times the norm of the
    /// sequence. Cheap lower bounds on the norm are tested first.
    #[inline]
    pub(crate) fn cancels(&self) -> bool {
        let least = self.tail.majorant(self.len()) / MOST_CANCELLATION;
        // A subnormal tail has lost its relative accuracy already, so it is not tested.
        least > f64::MIN_POSITIVE
            && self.head.iter().all(|term| term.abs() < least)
            && least > self.head_norm()
            && least > self.norm()
    }

    /// Doubles the head until the series no longer cancels. False if that needs too long a head, or
    /// if there are more than [`MOST_FAMILIES`] families.
    #[inline]
    pub(crate) fn stabilize(&mut self) -> bool {
        while self.cancels() {
            if self.len() >= LONGEST_GROWN.min(self.longest()) {
                return false;
            }
            self.grow(2 * self.len());
        }
        self.tail.families.len() <= MOST_FAMILIES
    }

    /// Fills the head with `write`, from n terms on and doubling, until `dropped`, the norm of what
    /// the tail misses beyond a head of that length, is within the tolerance. False if that takes
    /// more than `limit` terms; where the cap is lower than that, the rest is a shortfall.
    #[inline]
    #[must_use]
    pub(crate) fn fill_head(
        &mut self,
        [mut n, limit]: [usize; 2],
        write: impl Fn(&mut [f64]),
        dropped: impl Fn(usize, &Tail) -> f64,
    ) -> bool {
        loop {
            resize(&mut self.head, n);
            write(&mut self.head);
            let lost = dropped(n, &self.tail);
            if lost == 0.0 || lost.is_nan() {
                self.quality.error += lost;
                break;
            }
            let is_cut = self.tail.is_zero();
            if lost <= self.allowance() && !(is_cut && Tails::are_whole() && n < self.longest()) {
                self.quality.error += lost;
                self.quality.note_cut(is_cut);
                break;
            }
            if n >= self.longest() {
                self.quality.fall_short(lost);
                break;
            }
            if n >= limit {
                return false;
            }
            n *= 2;
        }
        self.compress();
        true
    }

    /// Drops negligible families and shortens the head. That is tried only if the head passes the
    /// cap, if there are several families, or if a long head may be halved.
    #[inline]
    pub(crate) fn compress(&mut self) {
        let n = self.len();
        let half = self.len() / 2;
        // The head cannot be halved if the first term of its second half differs from the series by
        // more than the allowance. Taking that from the stored bound on the norm avoids a pass over
        // the head.
        let may_halve = || {
            (self.head[half] - self.tail.at(half as u64 + 1)).abs()
                <= self.droppable(half, self.quality.allowance(self.quality.scale))
        };
        if n > self.longest() || self.tail.families.len() > 1 || n > INLINE && may_halve() {
            self.drop_families();
            self.shrink(INLINE);
        }
    }

    /// The norm that may be dropped from the head after term n. While tails are kept whole, it must
    /// also be negligible beside the series there.
    fn droppable(&self, n: usize, allowance: f64) -> f64 {
        if Tails::are_whole() {
            allowance.min(NEGLIGIBLE_IN_A_TAIL * self.tail.majorant(n))
        } else {
            allowance
        }
    }

    /// Drops the families whose norms together are within half the allowance.
    fn drop_families(&mut self) {
        let n = self.len();
        let count = self.tail.families.len();
        if count > 1 {
            let negligible = self.allowance() / (2 * count) as f64;
            self.tail.families.retain(|f| {
                let norm = f.norm_bound(n);
                self.quality.error += if norm <= negligible { norm } else { 0.0 };
                norm > negligible || norm.is_nan()
            });
        }
    }

    /// Halves the head, down to `floor` terms, while its second half agrees with the tail; and
    /// down to the cap whether it agrees or not.
    pub(crate) fn shrink(&mut self, floor: usize) {
        let head = self.head_norm();
        let mut allowance = self.quality.allowance(head);
        self.quality.scale = head + self.tail.majorant(self.len());
        while self.len() > floor.min(self.longest()) {
            let half = self.len() / 2;
            let forced = self.len() > self.longest();
            let droppable = self.droppable(half, allowance);
            if !forced && (self.head[half] - self.tail.at(half as u64 + 1)).abs() > droppable {
                break;
            }
            let mut gap = Buffer::from_slice(&self.head[half..]);
            self.tail.add_terms(-1.0, half + 1, &mut gap);
            let lost = kernel::norm(&gap);
            self.quality
                .note_cut((lost <= droppable || forced) && lost > 0.0 && self.tail.is_zero());
            if lost <= droppable || forced && lost <= allowance {
                allowance -= lost;
                self.quality.error += lost;
            } else if forced {
                self.quality.fall_short(lost);
            } else {
                break;
            }
            self.head.truncate(half);
        }
        if self.head.capacity() > SLACK_STORAGE * self.len().max(INLINE) {
            self.head.shrink_to_fit();
        }
    }
}

/// Σ aᵢbᵢ, or with `gaps` Σ (aᵢ − bᵢ)², over two heads of one length.
#[inline]
pub(crate) fn head_sum(a: &[f64], b: &[f64], gaps: bool) -> f64 {
    match gaps {
        _ if a.len() <= LONGEST_GROWN => block::dot(a, b, gaps),
        true => kernel::square_distance(a, b),
        false => kernel::dot(a, b),
    }
}

/// Sets the length. New entries are 0.
#[inline]
pub(crate) fn resize(buffer: &mut Buffer, n: usize) {
    if buffer.len() != n {
        resize_to_other_length(buffer, n);
    }
}

fn resize_to_other_length(buffer: &mut Buffer, n: usize) {
    static ZEROS: [f64; INLINE] = [0.0; INLINE];
    match n.checked_sub(buffer.len()) {
        None => buffer.truncate(n),
        Some(more) if more <= INLINE => buffer.extend_from_slice(&ZEROS[..more]),
        Some(_) => buffer.resize(n, 0.0),
    }
}
