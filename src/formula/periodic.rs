//! A formula in a whole k, on each residue class of its period.
//!
//! With k = pm + r and a fitting p, parts such as (−1)ᵏ, mod(k, 3), floor(k/2) and cos(πk/6) are
//! constants or polynomials in m. What remains is smooth, and has a meaning for any real k.

use super::{Binary, Tree, Unary};
use std::f64::consts::TAU;

/// Coefficients of the polynomials that are followed, which is enough for (−1)^(k(k + 1)/2) and k³.
const TERMS: usize = 4;

/// The relative error that the few operations behind a coefficient leave in it.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A count of periods at which the leading term of a base has taken over.
const FAR_ALONG: usize = 1 << 20;

type Polynomial = [f64; TERMS];

fn product(a: Polynomial, b: Polynomial) -> Option<Polynomial> {
    let mut out = [0.0; TERMS];
    for (i, j) in (0..TERMS).flat_map(|i| (0..TERMS).map(move |j| (i, j))) {
        if a[i] != 0.0 && b[j] != 0.0 {
            *out.get_mut(i + j)? += a[i] * b[j];
        }
    }
    Some(out)
}

/// a + sign · b, in which coefficients that agree to within rounding cancel.
fn sum(a: Polynomial, sign: f64, b: Polynomial) -> Polynomial {
    std::array::from_fn(|j| {
        Some(a[j] + sign * b[j])
            .filter(|sum| sum.abs() > ROUNDING * a[j].abs() || !sum.is_finite())
            .unwrap_or(0.0)
    })
}

fn is_constant(polynomial: &Polynomial) -> bool {
    polynomial[1..].iter().all(|&c| c == 0.0)
}

/// The whole number that `value` is but for rounding, or else `value`.
fn snapped(value: f64) -> f64 {
    if (value - value.round()).abs() <= ROUNDING * value.abs() {
        value.round()
    } else {
        value
    }
}

/// A part of the formula on one class, and the polynomial in m that it is, if it is one.
struct Part {
    formula: Tree,
    polynomial: Option<Polynomial>,
}

impl From<f64> for Part {
    fn from(value: f64) -> Self {
        Self {
            formula: value.into(),
            polynomial: Some([value, 0.0, 0.0, 0.0]),
        }
    }
}

/// The period must be longer by this factor.
struct Longer(usize);

/// The k with k = period · m + residue.
struct Class {
    period: usize,
    residue: usize,
    /// The longest period that a step, and that a sine, may ask for.
    longest: [usize; 2],
}

impl Class {
    /// Whether `polynomial` is constant modulo `modulus`, or an error if a longer period makes it
    /// so.
    fn repeats(
        &self,
        polynomial: &Polynomial,
        modulus: f64,
        longest: usize,
    ) -> Result<bool, Longer> {
        let serves = |factor: &usize| {
            (1..TERMS).all(|j| {
                snapped(polynomial[j] / modulus * (*factor as f64).powi(j as i32)).fract() == 0.0
            })
        };
        match (1..=(longest / self.period).max(1)).find(serves) {
            Some(factor @ 2..) => Err(Longer(factor)),
            found => Ok(found.is_some()),
        }
    }

    fn written_out(&self, polynomial: Polynomial) -> Part {
        let m = Tree::Variable(0)
            .binary(Binary::Subtract, self.residue as f64)
            .binary(Binary::Divide, self.period as f64);
        let used = polynomial.iter().rposition(|&c| c != 0.0).unwrap_or(0);
        let step = |sum: Tree, &c: &f64| {
            sum.binary(Binary::Multiply, m.clone())
                .binary(Binary::Add, c)
        };
        Part {
            formula: polynomial[..used]
                .iter()
                .rev()
                .fold(polynomial[used].into(), step),
            polynomial: Some(polynomial),
        }
    }

    fn reduce(&self, formula: &Tree) -> Result<Part, Longer> {
        let parts = formula
            .children()
            .iter()
            .map(|child| self.reduce(child))
            .collect::<Result<Vec<Part>, Longer>>()?;
        let rebuilt = formula.with_children(|i| parts[i].formula.clone());
        if let Some(value) = rebuilt.constant() {
            return Ok(value.into());
        }
        let constant = |i: usize| parts[i].formula.constant();
        let [first, second] = [0, 1].map(|i| parts.get(i).and_then(|part| part.polynomial));
        let polynomial = match (formula, first, second) {
            (Tree::Variable(0), ..) => Some([self.residue as f64, self.period as f64, 0.0, 0.0]),
            (Tree::Unary(Unary::Negate, _), Some(a), _) => Some(a.map(|c| -c)),
            (Tree::Unary(function @ (Unary::Floor | Unary::Ceil), _), Some(a), _)
                if self.repeats(&a, 1.0, self.longest[0])? =>
            {
                return Ok(self.written_out(a.map(|c| function.apply(snapped(c)))));
            }
            (Tree::Unary(function @ (Unary::Sin | Unary::Cos | Unary::Tan), _), Some(a), _)
                if self.repeats(&a, TAU, self.longest[1])? =>
            {
                let value = function.apply(a[0]);
                return Ok(if value.abs() <= ROUNDING * a[0].abs() {
                    0.0
                } else {
                    value
                }
                .into());
            }
            (Tree::Binary(Binary::Modulo, _), Some(a), Some(b))
                if is_constant(&b) && self.repeats(&a, b[0], self.longest[0])? =>
            {
                return Ok(Binary::Modulo.apply(snapped(a[0]), b[0]).into());
            }
            (Tree::Binary(Binary::Power, _), _, Some(b))
                if constant(1).is_none()
                    && self.is_negative(&parts[0].formula)
                    && self.repeats(&b, 2.0, self.longest[0])? =>
            {
                let base = parts[0].formula.clone();
                let sign = (-1_f64).powf(snapped(b[0]));
                let size = match constant(0) {
                    Some(-1.0) => return Ok(sign.into()),
                    _ => base
                        .clone()
                        .unary(Unary::Abs)
                        .binary(Binary::Power, parts[1].formula.clone()),
                };
                let sign = base
                    .binary(Binary::Less, 0.0)
                    .choice(sign.into(), 1.0.into());
                return Ok(Part {
                    formula: sign.binary(Binary::Multiply, size),
                    polynomial: None,
                });
            }
            (Tree::Binary(operation, _), Some(a), Some(b)) => match (operation, constant(1)) {
                (Binary::Add, _) => Some(sum(a, 1.0, b)),
                (Binary::Subtract, _) => Some(sum(a, -1.0, b)),
                (Binary::Multiply, _) => product(a, b),
                (Binary::Divide, Some(divisor)) => Some(a.map(|c| c / divisor)),
                (Binary::Power, Some(2.0)) => product(a, a),
                (Binary::Power, Some(3.0)) => product(a, a).and_then(|square| product(square, a)),
                _ if operation.is_comparison() && is_constant(&sum(a, -1.0, b)) => {
                    return Ok(operation.apply(sum(a, -1.0, b)[0], 0.0).into());
                }
                _ => None,
            },
            _ => None,
        };
        Ok(match polynomial {
            Some(polynomial)
                if is_constant(&polynomial) && (polynomial[0].is_normal() || rebuilt.uses(0)) =>
            {
                polynomial[0].into()
            }
            _ => Part {
                formula: rebuilt,
                polynomial,
            },
        })
    }

    /// Whether a base is negative at the start of the class or far along it.
    fn is_negative(&self, base: &Tree) -> bool {
        [1, FAR_ALONG]
            .into_iter()
            .any(|m| base.at(&[(self.period * m + self.residue) as f64]) < 0.0)
    }
}

impl Tree {
    /// This formula for each residue of k, modulo its period.
    ///
    /// Steps may ask for a period up to `longest`, and sines for one up to `longest_wave`. Parts
    /// that need more are left as they are.
    pub(crate) fn strands(&self, longest: usize, longest_wave: usize) -> Vec<Self> {
        let mut period = 1;
        loop {
            let reduce = |residue| {
                Class {
                    period,
                    residue,
                    longest: [longest, longest_wave],
                }
                .reduce(self)
            };
            match (0..period)
                .map(|residue| Ok(reduce(residue)?.formula))
                .collect()
            {
                Ok(strands) => return strands,
                Err(Longer(factor)) => period *= factor,
            }
        }
    }

    /// The a and b of a formula that is ak + b.
    pub(super) fn line(&self) -> Option<(f64, f64)> {
        let polynomial = Class {
            period: 1,
            residue: 0,
            longest: [1; 2],
        }
        .reduce(self)
        .ok()?
        .polynomial?;
        polynomial[2..]
            .iter()
            .all(|&c| c == 0.0)
            .then_some((polynomial[1], polynomial[0]))
    }
}
