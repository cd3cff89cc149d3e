//! Projection on finitely many half-spaces, by the dual active-set method of Goldfarb and Idnani
//! (1983). It needs only inner products, so it serves every space.

use super::Face;
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::space::{Basis, Vector, assign};

/// The factorisation is made afresh after this many faces have left it.
const REFRESH: usize = 2000;

/// The rounding errors in the remainder of a normal, for each unit of its coordinates; and in the
/// excess of a point.
const REMAINDER_ROUNDINGS: f64 = 16.0;
const EXCESS_ROUNDINGS: f64 = 4.0;

/// A face is seldom enforced more than twice. Far more steps than that show a cycle through
/// rounding.
const LEAST_STEPS: usize = 100;
const STEPS_FOR_A_FACE: usize = 20;

/// The faces that hold the last projection in place. The next one starts from them.
pub(crate) struct ActiveSet<V> {
    basis: Basis<V>,
    /// Places in the list of faces, in the order of the basis.
    active: Vec<usize>,
    multipliers: Vec<f64>,
    /// Faces that are violated by rounding alone, and depend on the active ones.
    excused: Vec<usize>,
    work: Vec<f64>,
    origin: V,
    removed: usize,
}

impl<V: Vector> ActiveSet<V> {
    pub(crate) fn new(like: &V) -> Self {
        let (active, multipliers, excused, work) = Default::default();
        Self {
            basis: Basis::default(),
            active,
            multipliers,
            excused,
            work,
            origin: like.zero_like(),
            removed: 0,
        }
    }

    fn clear(&mut self) {
        self.basis.clear();
        self.active.clear();
        self.multipliers.clear();
        self.removed = 0;
    }

    fn remove(&mut self, index: usize) {
        self.basis.remove(index);
        self.active.remove(index);
        self.multipliers.remove(index);
        self.removed += 1;
    }

    /// Moves x on to all active faces by the shortest way, and adds that move to the multipliers.
    fn restore(&mut self, faces: &[Face<V>], x: &mut V) {
        self.work.clear();
        self.work
            .extend(self.active.iter().map(|&i| faces[i].excess(x)));
        self.basis.solve_transposed(&mut self.work);
        self.work
            .iter()
            .zip(self.basis.vectors())
            .for_each(|(&c, q)| x.accumulate(1.0, [(-c, q)]));
        self.basis.solve(&mut self.work);
        self.multipliers
            .iter_mut()
            .zip(&self.work)
            .for_each(|(u, change)| *u += change);
    }

    /// Projects on the faces that were active last time, less those that would now pull.
    fn warm_start(&mut self, faces: &[Face<V>], x: &mut V) {
        assign(&mut self.origin, x);
        while deadline::round(2 * self.active.len()).is_ok() {
            self.multipliers.fill(0.0);
            self.restore(faces, x);
            let weakest = self
                .multipliers
                .iter()
                .enumerate()
                .min_by(|a, b| a.1.total_cmp(b.1));
            let Some((index, _)) = weakest.filter(|(_, u)| **u < 0.0) else {
                return self.restore(faces, x);
            };
            self.remove(index);
            assign(x, &self.origin);
        }
    }

    /// Brings in the face `p`, which x violates by `excess`, and lets go of those that it relieves.
    fn enforce(
        &mut self,
        faces: &[Face<V>],
        p: usize,
        mut excess: f64,
        slack: f64,
        x: &mut V,
    ) -> Result<()> {
        let mut multiplier = 0.0;
        loop {
            let (coordinates, length) = self.basis.split(&faces[p].normal);
            self.work.clear();
            self.work.extend(coordinates);
            self.basis.solve(&mut self.work);
            let spread = 1.0 + self.work.iter().map(|r| r.abs()).sum::<f64>();
            let noise = REMAINDER_ROUNDINGS * x.resolution() * spread;
            let length = if length > noise { length } else { 0.0 };
            if length == 0.0 && excess <= slack * spread && multiplier == 0.0 {
                self.excused.push(p);
                return Ok(());
            }
            let limits = self
                .work
                .iter()
                .zip(&self.multipliers)
                .enumerate()
                .filter(|(_, (r, _))| **r > noise);
            let blocking = limits
                .map(|(index, (r, u))| (index, u.max(0.0) / r))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let full = excess / (length * length);
            let blocking = blocking.filter(|&(_, partial)| partial < full);
            let step = blocking.map_or(full, |(_, partial)| partial);
            if !step.is_finite() {
                return Err(Error::empty(format!(
                    "face {} contradicts the others",
                    p + 1
                )));
            }
            self.multipliers
                .iter_mut()
                .zip(&self.work)
                .for_each(|(u, r)| *u -= step * r);
            multiplier += step;
            excess -= step * length * length;
            x.accumulate(1.0, [(-step * length, self.basis.remainder())]);
            let Some((index, _)) = blocking else { break };
            self.remove(index);
        }
        self.basis.accept();
        self.active.push(p);
        self.multipliers.push(multiplier);
        self.restore(faces, x);
        Ok(())
    }

    /// Moves x to the nearest point that meets all `faces`.
    pub(crate) fn project(&mut self, faces: &[Face<V>], x: &mut V) -> Result<()> {
        let size = x.norm();
        if !size.is_finite() {
            return Ok(());
        }
        if self.removed > REFRESH {
            self.clear();
        }
        self.warm_start(faces, x);
        self.excused.clear();
        let mut worst = 0.0;
        for _ in 0..LEAST_STEPS + STEPS_FOR_A_FACE * faces.len() {
            // A round tests every face, and goes about four times through the basis.
            deadline::round(faces.len() + 4 * self.active.len())?;
            let slack = EXCESS_ROUNDINGS * x.resolution() * size.max(x.norm());
            let excesses = faces.iter().map(|face| face.excess(x)).enumerate();
            let violated = excesses.filter(|(p, excess)| {
                *excess > slack && !self.active.contains(p) && !self.excused.contains(p)
            });
            let Some((p, excess)) = violated.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                return Ok(());
            };
            worst = excess / size.max(x.norm());
            self.enforce(faces, p, excess, slack, x)
                .inspect_err(|_| self.clear())?;
        }
        self.clear();
        Err(Error::Unresolved {
            what: "the projection on the polyhedron".into(),
            reached: worst,
            tolerance: x.resolution(),
        })
    }
}
