//! A formula in k as a sum of waves with smooth amplitudes, such as sin(k)/k.

use super::{Binary, Tree, Unary};
use crate::numeric::frequency::Frequency;

/// The most frequencies in one formula.
const MOST: usize = 32;

/// A slower wave makes so few turns before k = 2⁵³ that it is treated as a smooth function.
const SLOWEST: f64 = 1e-12;

/// cos · cos(ωk) + sin · sin(ωk).
#[derive(Clone)]
pub(crate) struct Harmonic {
    pub(crate) frequency: Frequency,
    pub(crate) cos: Tree,
    pub(crate) sin: Tree,
}

/// A product in which an absent amplitude stays absent.
fn times(a: &Tree, b: &Tree) -> Tree {
    if a.constant() == Some(0.0) || b.constant() == Some(0.0) {
        0.0.into()
    } else {
        a.clone().binary(Binary::Multiply, b.clone())
    }
}

fn plus(a: Tree, sign: f64, b: &Tree) -> Tree {
    a.binary(Binary::Add, times(&sign.into(), b))
}

fn smooth(formula: Tree) -> Vec<Harmonic> {
    vec![Harmonic {
        frequency: Frequency::ZERO,
        cos: formula,
        sin: 0.0.into(),
    }]
}

/// Adds up the waves of each frequency. The smooth part comes first.
fn collected(waves: impl IntoIterator<Item = Harmonic>) -> Option<Vec<Harmonic>> {
    let mut all = smooth(0.0.into());
    for Harmonic {
        frequency,
        cos,
        sin,
    } in waves
    {
        let (frequency, sign) = frequency.folded();
        let index = all
            .iter()
            .position(|known| known.frequency.is_same(frequency))
            .unwrap_or(all.len());
        if index == all.len() {
            all.push(Harmonic {
                frequency,
                cos: 0.0.into(),
                sin: 0.0.into(),
            });
        }
        all[index].cos = plus(all[index].cos.clone(), 1.0, &cos);
        if index > 0 {
            all[index].sin = plus(all[index].sin.clone(), sign, &sin);
        }
    }
    (all.len() <= MOST).then_some(all)
}

fn product(a: &[Harmonic], b: &[Harmonic]) -> Option<Vec<Harmonic>> {
    let pair = |a: &Harmonic, b: &Harmonic| {
        let signs: &[f64] = if b.frequency == Frequency::ZERO {
            &[1.0]
        } else {
            &[1.0, -1.0]
        };
        let share = Tree::from(1.0 / signs.len() as f64);
        let wave = |&sign: &f64| Harmonic {
            frequency: a.frequency + b.frequency.times(sign as i64),
            cos: times(
                &share,
                &plus(times(&a.cos, &b.cos), -sign, &times(&a.sin, &b.sin)),
            ),
            sin: times(
                &share,
                &plus(times(&a.sin, &b.cos), sign, &times(&a.cos, &b.sin)),
            ),
        };
        signs.iter().map(wave).collect::<Vec<Harmonic>>()
    };
    collected(
        a.iter()
            .flat_map(|a| b.iter().flat_map(move |b| pair(a, b))),
    )
}

fn each_amplitude(waves: &[Harmonic], f: impl Fn(Tree) -> Tree) -> Vec<Harmonic> {
    let apply = |amplitude: &Tree| {
        if amplitude.constant() == Some(0.0) {
            0.0.into()
        } else {
            f(amplitude.clone())
        }
    };
    waves
        .iter()
        .map(|wave| Harmonic {
            cos: apply(&wave.cos),
            sin: apply(&wave.sin),
            ..*wave
        })
        .collect()
}

impl Tree {
    /// The ω and the rest of an angle ωk + rest.
    fn angle(&self) -> (f64, Self) {
        match (self.line(), self) {
            (Some((slope, intercept)), _) => (slope, intercept.into()),
            (None, Self::Binary(operation @ (Binary::Add | Binary::Subtract), pair)) => {
                let [(a, first), (b, second)] = pair.each_ref().map(Self::angle);
                (operation.apply(a, b), first.binary(*operation, second))
            }
            _ => (0.0, self.clone()),
        }
    }

    /// The smooth part and the waves, or `None` if a wave is the argument of another function.
    pub(crate) fn harmonics(&self) -> Option<Vec<Harmonic>> {
        let parts = self
            .children()
            .iter()
            .map(Self::harmonics)
            .collect::<Option<Vec<Vec<Harmonic>>>>()?;
        let is_smooth = |i: usize| parts[i].len() == 1;
        let negated = |waves: &[Harmonic]| each_amplitude(waves, |a| a.unary(Unary::Negate));
        if (0..parts.len()).all(is_smooth) {
            let Self::Unary(function @ (Unary::Sin | Unary::Cos), inner) = self else {
                return Some(smooth(self.clone()));
            };
            let (omega, rest) = inner.angle();
            if omega.abs() < SLOWEST || !omega.is_finite() {
                return Some(smooth(self.clone()));
            }
            let cos = rest.clone().unary(Unary::Cos);
            let sin = rest.unary(Unary::Sin);
            let (cos, sin) = if *function == Unary::Sin {
                (sin, cos)
            } else {
                (cos, sin.unary(Unary::Negate))
            };
            return collected([Harmonic {
                frequency: Frequency::from_radians(omega),
                cos,
                sin,
            }]);
        }
        match self {
            Self::Unary(Unary::Negate, _) => Some(negated(&parts[0])),
            Self::Binary(Binary::Add, _) => collected(parts.concat()),
            Self::Binary(Binary::Subtract, _) => {
                collected([parts[0].clone(), negated(&parts[1])].concat())
            }
            Self::Binary(Binary::Multiply, _) => product(&parts[0], &parts[1]),
            Self::Binary(Binary::Divide, pair) if is_smooth(1) => {
                Some(each_amplitude(&parts[0], |a| {
                    a.binary(Binary::Divide, pair[1].clone())
                }))
            }
            Self::Binary(Binary::Power, pair) => {
                // Amplitudes double in length with each factor.
                const HIGHEST_POWER: f64 = 8.0;
                let power = pair[1]
                    .constant()
                    .filter(|p| p.fract() == 0.0 && (1.0..=HIGHEST_POWER).contains(p))?;
                (1..power as usize).try_fold(parts[0].clone(), |all, _| product(&all, &parts[0]))
            }
            Self::If(branches) if is_smooth(0) => {
                let yes = each_amplitude(&parts[1], |a| branches[0].clone().choice(a, 0.0.into()));
                let no = each_amplitude(&parts[2], |a| branches[0].clone().choice(0.0.into(), a));
                collected([yes, no].concat())
            }
            _ => None,
        }
    }
}
