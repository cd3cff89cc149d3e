//! The published methods by name.

use super::scope::SplitScope;
use super::*;
use crate::error::{Error, Result};
use crate::run::{Method, Setup};
use crate::space::Vector;

/// A parameter of a published method.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    pub(super) default: &'static str,
}

impl Parameter {
    /// The paper's letter, spelled out.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, and its range.
    pub fn about(&self) -> &'static str {
        self.about.trim()
    }

    /// Its default, in words.
    pub fn default(&self) -> &'static str {
        self.default
    }
}

/// A published method in the [`catalogue`].
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub(super) id: &'static str,
    pub(super) manual: &'static str,
    pub(super) parameters: &'static [Parameter],
    pub(super) scope: SplitScope,
}

impl Entry {
    /// The name, such as `tian-jiang`.
    pub fn id(&self) -> &'static str {
        self.id
    }

    /// The method's documentation in Markdown: a line of summary, the recurrence, the assumptions.
    pub fn manual(&self) -> String {
        self.manual
            .lines()
            .flat_map(|line| [line.strip_prefix(' ').unwrap_or(line), "\n"])
            .collect()
    }

    /// The parameters.
    pub fn parameters(&self) -> &'static [Parameter] {
        self.parameters
    }

    pub(super) fn unknown_parameter(&self, name: &str) -> Error {
        let names: Vec<&str> = self.parameters.iter().map(Parameter::name).collect();
        Error::invalid(
            crate::error::parameter(name),
            format!("`{}` has only {}", self.id, names.join(", ")),
        )
    }

    /// Refuses a problem that the method cannot treat.
    pub(super) fn admit<V: Vector, W: Vector>(&self, setup: &Setup<V, W>) -> Result<()> {
        let objection = |entry: &Self| {
            entry
                .scope
                .objection(setup.problem(), setup.start().point())
        };
        let Some(reason) = objection(self) else {
            return Ok(());
        };
        let alternatives = catalogue()
            .iter()
            .filter(|entry| objection(entry).is_none())
            .map(Self::id)
            .chain(["auto"])
            .collect();
        Err(Error::Unsupported {
            method: self.id.into(),
            reason: reason.into(),
            alternatives,
        })
    }
}

macro_rules! catalogue {
    ($($type:ident),* $(,)?) => {
        /// Every published method.
        pub fn catalogue() -> &'static [Entry] {
            &[$($type::ENTRY),*]
        }

        /// The published method called `id`, with the given parameters in place of their defaults.
        ///
        /// ```
        /// use hilbert_vi::method::by_name;
        ///
        /// let method = by_name::<[f64; 2], [f64; 2]>("owolabi", &[("theta", 0.5.into())])?;
        /// assert_eq!(method.name(), "owolabi");
        /// # Ok::<(), hilbert_vi::Error>(())
        /// ```
        pub fn by_name<V: Vector, W: Vector>(id: &str, parameters: &[(&str, Schedule)]) -> Result<Box<dyn Method<V, W>>> {
            $(
                if id == $type::ENTRY.id {
                    fn assigned(parameters: &[(&str, Schedule)]) -> Result<$type> {
                        let assign = |method: $type, (name, value): &(&str, Schedule)| method.assign(name, value.clone());
                        parameters.iter().try_fold($type::default(), assign)
                    }
                    return Ok(Box::new(assigned(parameters)?));
                }
            )*
            Err(Error::invalid("method", format!("there is none called `{id}`")))
        }
    };
}

catalogue![
    Owolabi,
    Ogwo,
    TianJiang,
    TianJiangViscosity,
    Pham,
    HeLingXu,
    ThongHieu,
    CensorGibaliReich,
    Cq,
    GradientProjection,
    Extragradient,
    Tseng,
    SubgradientExtragradient,
    Anh,
    Hai,
    VanAnh,
    Huy,
    ThangLoan,
    DongGibaliJiang,
    WuMann,
    WuViscosity,
    Popov,
    ReflectedGradient,
    ForwardReflectedBackward,
    GoldenRatio,
    AnchoredExtragradient,
    ForwardBackward,
    Fista,
    AlternatedInertia,
    DoubleInertia,
    DouglasRachford,
    KrasnoselskiiMann,
    Halpern,
    RelaxedCq,
    ReichTruongMai,
    GoldenRatioFixed,
    AcceleratedReflectedGradient,
    FastOptimisticGradient
];
