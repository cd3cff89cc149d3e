//! A semismooth Newton method in the form of an active set method.
//!
//! With the case of each block given, the conditions are smooth equations. Newton's method solves
//! them, and each block whose inequality then fails changes its case. A row of one entry that must be
//! 0 fixes its unknown, so the matrix of a sparse solution is small.

use super::reduced::{Curvature, Reduced};
use super::scaling::radius;
use super::{Block, Case, Conic, ConicSolution, Kind};
use crate::complementarity::thresholds::{
    ACTIVE_SET_SHIFTS, LEAST_TERM_SHARE, NULL_SPACE_SHIFT, RESIDUAL_ROUNDING,
};
use crate::numeric::kernel::{dot, norm};
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::random::Random;
use crate::numeric::{deadline, max_abs, ratio_or};

/// The most guesses at the cases. Each costs a factorisation, and after that many the interior point
/// method is the better use of the time.
const MOST_GUESSES: usize = 5;

/// The most Newton steps with one shift. Linear equations need one and a few of iterative refinement;
/// the rest are for curved blocks.
const MOST_NEWTON_STEPS: usize = 12;

/// The Newton steps with one shift end when this many have failed to halve the residual. One such step
/// is allowed, since it may trade the residual of an equation for a larger one of a curved block.
const MOST_POOR_STEPS: usize = 2;

/// A solution is refused if its component in the null space is over this many times both its other
/// component and the data. The tolerances grow with the point, and could then hide that there is no
/// solution.
const MOST_NULL_COMPONENT: f64 = 1e3;

/// The passes of the filter that removes a vector's component in the null space.
const FILTER_PASSES: usize = 3;

/// The steps of iterative refinement. The first gains the digits that M lost, and the others show the
/// error that remains.
const REFINEMENTS: usize = 3;

/// The smooth equations at a point.
struct Equations {
    u: Vec<f64>,
    curvature: Curvature,
    /// The equations that fix no unknown: a row, the first row of B that it is made of, and the
    /// factors of those rows.
    rows: Vec<(SparseRow, usize, Vec<f64>)>,
    /// Mx + q − Bᵀz, followed by the values of `rows`.
    residual: Vec<f64>,
    /// For each of those, and then for each entry of u, the sum of the sizes of its terms.
    sizes: Vec<f64>,
    image_sizes: Vec<f64>,
}

impl Equations {
    /// The largest residual, as a multiple of what rounding explains.
    fn excess(&self) -> f64 {
        let shares = self.residual.iter().zip(&self.sizes);
        max_abs(shares.map(|(r, size)| r / (RESIDUAL_ROUNDING * size + f64::MIN_POSITIVE)))
    }
}

impl Conic {
    /// The rows that must be 0.
    fn pinned<'a>(&'a self, cases: &'a [Case]) -> impl Iterator<Item = usize> + 'a {
        let blocks = self
            .blocks
            .iter()
            .zip(cases)
            .filter(|&(_, &case)| case == Case::Apex);
        blocks.flat_map(|(block, _)| match block.kind {
            Kind::Norm(_) => block.tail(),
            _ => block.rows.clone(),
        })
    }

    /// Moves each unknown that a row fixes to its place. Returns which are free.
    fn fix(&self, guess: &mut ConicSolution) -> Vec<bool> {
        let mut free = vec![true; guess.x.len()];
        for i in self.pinned(&guess.cases) {
            if let [(j, a)] = self.rows[i][..] {
                // Adding 0 turns −0 into 0.
                (guess.x[j], free[j]) = (self.centre[i] / a + 0.0, false);
            }
        }
        free
    }

    /// Sets the multipliers that the point determines, and evaluates the equations. `least` holds the
    /// sizes of x and of Bᵀz under which they count as 0.
    fn equations(&self, guess: &mut ConicSolution, least: [f64; 2]) -> Equations {
        let ConicSolution { x, z, cases, .. } = guess;
        let u = self.image(x);
        let floor = (LEAST_TERM_SHARE * max_abs(x.iter().copied())).max(least[0]);
        let image_size = |(row, c): (&SparseRow, &f64)| {
            row.iter().fold(c.abs(), |sum, &(j, a)| {
                sum + a.abs() * x[j].abs().max(floor)
            })
        };
        let image_sizes: Vec<f64> = self.rows.iter().zip(&self.centre).map(image_size).collect();
        let mut curvature = Curvature::zero(u.len());
        let mut rows = Vec::new();
        for (block, case) in self.blocks.iter().zip(&*cases) {
            let (first, tail) = (block.rows.start, block.tail());
            match (case, block.kind) {
                (Case::Inactive, _) => z[block.rows.clone()].fill(0.0),
                (Case::Apex, Kind::Norm(weight)) => z[first] = weight,
                (Case::Apex, _) => {}
                (Case::Boundary, kind) => {
                    if let Kind::Norm(weight) = kind {
                        z[first] = weight;
                    }
                    // An absolute value keeps the sign of its multiplier, so its equations are linear.
                    let size = norm(&u[tail.clone()]);
                    let normal: Vec<f64> = if tail.len() == 1 {
                        vec![-z[tail.start].signum()]
                    } else {
                        u[tail.clone()].iter().map(|u| u / size).collect()
                    };
                    tail.clone()
                        .zip(&normal)
                        .for_each(|(i, e)| z[i] = -z[first] * e);
                    curvature.set_radial(tail, &normal, 0.0, z[first].max(0.0) / size);
                    if kind == Kind::Cone {
                        let factors =
                            Vec::from_iter([1.0].into_iter().chain(normal.iter().map(|e| -e)));
                        rows.push((self.combined(block.rows.clone(), &factors), first, factors));
                    }
                }
            }
        }
        let mut residual = self.stationarity(x, z);
        // The rows that fix an unknown share its residual, each in proportion to its multiplier's room.
        let mut room = vec![0.0; z.len()];
        for block in &self.blocks {
            let spare = match block.kind {
                Kind::Equation => z[block.rows.start].abs(),
                _ => z[block.rows.start] - radius(&z[block.rows.clone()]),
            };
            room[block.rows.clone()].fill(spare.max(least[1]));
        }
        let mut total = vec![0.0; x.len()];
        for i in self.pinned(cases) {
            match self.rows[i][..] {
                [(j, a)] => total[j] += a.abs() * room[i],
                _ => rows.push((self.rows[i].clone(), i, vec![1.0])),
            }
        }
        for i in self.pinned(cases) {
            if let [(j, a)] = self.rows[i][..] {
                z[i] += a.signum() * residual[j] * (room[i] / total[j]);
            }
        }
        residual
            .iter_mut()
            .zip(&total)
            .filter(|&(_, &total)| total > 0.0)
            .for_each(|(r, _)| *r = 0.0);
        let size = |(row, q): (&SparseRow, &f64)| {
            row.iter()
                .fold(q.abs().max(least[1]), |sum, &(j, a)| sum + (a * x[j]).abs())
        };
        let mut sizes: Vec<f64> = self.matrix.iter().zip(&self.offset).map(size).collect();
        for (i, row) in self.rows.iter().enumerate() {
            let size = z[i].abs() + curvature.diagonal[i] * image_sizes[i];
            row.iter().for_each(|&(j, a)| sizes[j] += a.abs() * size);
        }
        // A multiplier that comes from a solve has the rounding error of the largest such one.
        let solved = max_abs(rows.iter().map(|(row, i, _)| z[*i] * super::largest(row)));
        for (row, first, factors) in &rows {
            let share = ratio_or(LEAST_TERM_SHARE * solved, super::largest(row), 0.0);
            row.iter().for_each(|&(j, a)| sizes[j] += a.abs() * share);
            residual.push(dot(factors, &u[*first..][..factors.len()]));
            sizes.push(
                factors
                    .iter()
                    .zip(&image_sizes[*first..])
                    .map(|(f, size)| f.abs() * size)
                    .sum(),
            );
        }
        Equations {
            u,
            curvature,
            rows,
            residual,
            sizes,
            image_sizes,
        }
    }

    fn system(&self, equations: &Equations, free: &[bool], least: [f64; 2]) -> Option<Reduced> {
        let rows: Vec<&SparseRow> = equations.rows.iter().map(|(row, ..)| row).collect();
        self.reduced(&equations.curvature, &rows, free, least[0] / least[1])
    }

    /// The sizes of x and of Bᵀz that are lost in the rounding of the data.
    fn negligible(&self, x: &[f64]) -> [f64; 2] {
        let length = self.length().max(max_abs(x.iter().copied()));
        [length, self.force(length)].map(|size| (f64::EPSILON * size).max(f64::MIN_POSITIVE))
    }

    /// Newton's method on the equations of the present cases. It stops early if a step takes a curved
    /// block through its apex, and changes that block's case.
    fn solve_cases(&self, guess: &mut ConicSolution, least: [f64; 2]) -> Option<Equations> {
        let free = self.fix(guess);
        let n = free.len();
        let is_curved =
            |(block, case): &(&Block, &Case)| **case == Case::Boundary && block.rows.len() > 2;
        let is_linear = !self
            .blocks
            .iter()
            .zip(&guess.cases)
            .any(|pair| is_curved(&pair));
        let mut equations = self.equations(guess, least);
        for shift in ACTIVE_SET_SHIFTS {
            let mut factors = None;
            let (mut trial, mut latest, mut poor) = (guess.clone(), None, 0);
            for _ in 0..MOST_NEWTON_STEPS {
                if equations.excess() <= 1.0 {
                    return Some(equations);
                }
                let at = latest.as_ref().unwrap_or(&equations);
                let (reduced, factor) = match factors.take().filter(|_| is_linear) {
                    Some(kept) => kept,
                    None => {
                        let reduced = self.system(at, &free, least)?;
                        let factor = reduced.factor(shift);
                        (reduced, factor)
                    }
                };
                let step = reduced.solve(&factor, &at.residual);
                factors = Some((reduced, factor));
                trial
                    .x
                    .iter_mut()
                    .zip(&step)
                    .for_each(|(x, step)| *x -= step);
                at.rows
                    .iter()
                    .zip(&step[n..])
                    .for_each(|((_, i, _), step)| trial.z[*i] -= step);
                trial.was_exact = false;
                let has_crossed = |block: &Block| {
                    block
                        .tail()
                        .map(|i| at.u[i] * (row_times(&self.rows[i], &trial.x) - self.centre[i]))
                        .sum::<f64>()
                        <= 0.0
                };
                let curved = self
                    .blocks
                    .iter()
                    .zip(&trial.cases)
                    .enumerate()
                    .filter(|(_, pair)| is_curved(pair));
                let crossed: Vec<usize> = curved
                    .filter(|(_, (block, _))| has_crossed(block))
                    .map(|(k, _)| k)
                    .collect();
                if !crossed.is_empty() {
                    crossed
                        .into_iter()
                        .for_each(|k| guess.cases[k] = Case::Apex);
                    return Some(equations);
                }
                let next = self.equations(&mut trial, least);
                // The residuals are compared in the sizes of the earlier point, since a long step
                // along the null space raises its own.
                let shares = |of: &Equations| {
                    max_abs(
                        of.residual
                            .iter()
                            .zip(&equations.sizes)
                            .map(|(r, size)| r / (size + f64::MIN_POSITIVE)),
                    )
                };
                if 2.0 * shares(&next) <= shares(&equations) {
                    (*guess, equations, latest) = (trial.clone(), next, None);
                } else {
                    (latest, poor) = (Some(next), poor + 1);
                    if poor == MOST_POOR_STEPS || is_linear {
                        break;
                    }
                }
            }
        }
        Some(equations)
    }

    /// The case that a block should have next, if its inequality fails by more than `tolerance` times
    /// the sizes of its terms.
    fn corrected(
        &self,
        block: &Block,
        case: Case,
        z: &[f64],
        at: &Equations,
        tolerance: f64,
    ) -> Case {
        let rows = block.rows.clone();
        let (u, z) = (&at.u[rows.clone()], &z[rows.clone()]);
        let primal = tolerance * norm(&at.image_sizes[rows.clone()]);
        // The change of a row's multiplier that is lost in the rounding of every entry that it enters.
        let unseen = |row: &SparseRow| {
            row.iter()
                .map(|&(j, a)| at.sizes[j] / a.abs())
                .reduce(f64::min)
                .unwrap_or(0.0)
        };
        let dual = tolerance * max_abs(self.rows[rows].iter().map(unseen));
        match (case, block.kind) {
            (_, Kind::Equation | Kind::Norm(0.0)) => case,
            (Case::Apex, Kind::Cone) if z[0] + radius(z) < -dual => Case::Inactive,
            (Case::Apex, _) if z[0] - radius(z) < -dual => Case::Boundary,
            (Case::Inactive, _) if u[0] + radius(u) < -primal => Case::Apex,
            (Case::Inactive, _) if u[0] - radius(u) < -primal => Case::Boundary,
            (Case::Boundary, Kind::Cone) if z[0] < -dual => Case::Inactive,
            (Case::Boundary, Kind::Cone) if u[0] < -primal => Case::Apex,
            (Case::Boundary, Kind::Norm(weight)) if dot(&u[1..], &z[1..]) > weight * primal => {
                Case::Apex
            }
            _ => case,
        }
    }

    /// The solution near a guess, if a few corrections of its cases lead to one. Residuals may be
    /// `margin` times what rounding explains.
    pub(super) fn polish(&self, mut guess: ConicSolution, margin: f64) -> Option<ConicSolution> {
        guess.was_exact = true;
        let least = self.negligible(&guess.x);
        for _ in (0..MOST_GUESSES).take_while(|_| !deadline::has_passed()) {
            let before = guess.cases.clone();
            let equations = self.solve_cases(&mut guess, least)?;
            if guess.cases == before {
                // This also refuses a residual that is NaN.
                (equations.excess() <= margin).then_some(())?;
                for (block, case) in self.blocks.iter().zip(&mut guess.cases) {
                    *case = self.corrected(
                        block,
                        *case,
                        &guess.z,
                        &equations,
                        margin * RESIDUAL_ROUNDING,
                    );
                }
            }
            if guess.cases == before {
                if max_abs(guess.x.iter().copied()) <= least[0] {
                    guess.x.fill(0.0);
                }
                return Some(guess);
            }
            guess.was_exact = false;
        }
        None
    }

    /// Iterative refinement with the `operator` itself in place of Mx + q. For least squares, M has the
    /// square of the condition number that the operator's own values have. Returns the longest step
    /// after the first, as an estimate of the error.
    pub(crate) fn refine(
        &self,
        solution: &mut ConicSolution,
        operator: &dyn Fn(&[f64]) -> Vec<f64>,
    ) -> Option<f64> {
        let free = self.fix(solution);
        let least = self.negligible(&solution.x);
        let reduced = self.system(&self.equations(solution, least), &free, least)?;
        let factor = reduced.factor(NULL_SPACE_SHIFT);
        let mut lengths = [0.0; REFINEMENTS];
        for length in &mut lengths {
            let Equations {
                rows, mut residual, ..
            } = self.equations(solution, least);
            for (j, value) in operator(&solution.x).into_iter().enumerate() {
                residual[j] += value - (row_times(&self.matrix[j], &solution.x) + self.offset[j]);
            }
            let step = reduced.filtered(&factor, &reduced.solve(&factor, &residual));
            let (of_x, of_z) = step.split_at(free.len());
            solution
                .x
                .iter_mut()
                .zip(of_x)
                .for_each(|(x, step)| *x -= step);
            rows.iter()
                .zip(of_z)
                .for_each(|((_, i, _), step)| solution.z[*i] -= step);
            *length = norm(of_x);
        }
        Some(max_abs(lengths.into_iter().skip(1)))
    }

    /// An estimate of the distance from the nearest exact solution: the length of the Newton step for
    /// the residual plus random errors of rounding size, less its component in the null space.
    ///
    /// `None` if the point fails the test of `MOST_NULL_COMPONENT`.
    pub(crate) fn error(&self, solution: &ConicSolution) -> Option<f64> {
        if solution.x.iter().all(|&x| x == 0.0) {
            return Some(0.0);
        }
        let mut solution = solution.clone();
        let free = self.fix(&mut solution);
        let least = self.negligible(&solution.x);
        let equations = self.equations(&mut solution, least);
        let reduced = self.system(&equations, &free, least)?;
        let factor = reduced.factor(NULL_SPACE_SHIFT);
        let filtered =
            |v: Vec<f64>| (0..FILTER_PASSES).fold(v, |v, _| reduced.filtered(&factor, &v));
        let mut random = Random::new(0);
        let noisy = equations
            .residual
            .iter()
            .zip(&equations.sizes)
            .map(|(r, size)| r + f64::EPSILON * size * (random.share() - 0.5));
        let step = filtered(reduced.solve(&factor, &noisy.collect::<Vec<f64>>()));
        let mut point = solution.x.clone();
        point.resize(equations.residual.len(), 0.0);
        let range_part = &filtered(point)[..free.len()];
        let null_size = max_abs(
            (0..free.len())
                .filter(|&j| free[j])
                .map(|j| solution.x[j] - range_part[j]),
        );
        let data = self.length().max(max_abs(range_part.iter().copied()));
        (data == 0.0 || null_size <= MOST_NULL_COMPONENT * data).then(|| norm(&step[..free.len()]))
    }
}
