//! The declaration of a method. From one list of parameters come its struct, defaults, setters,
//! range checks, catalogue entry and doctest.

/// Declares a method. Each parameter is one of:
/// - `number(default)`;
/// - `schedule(default in words, default)`, a number or a function of n;
/// - `chosen(default in words)`, a schedule that the method picks when it is left out;
/// - `fitted(default in words)`, a number that it picks likewise.
///
/// Its `Range` holds the conditions on it alone, those on its sum and its limit included. Any other
/// condition follows `where`, as `name must "words" => decision;`. In the decision each parameter is
/// a function of n, and the name after `where` is the `Log`. A condition on a parameter that the
/// method picks is not tested.
///
/// The type must have a function `iteration(self, setup) -> Step`.
macro_rules! method {
    (
        $(#[doc = $doc:literal])*
        $type:ident = $id:literal, treats $scope:ident, from n = $first:literal;
        $( #[doc = $about:literal] $name:ident: $kind:ident $default:tt in $range:expr; )*
        $( where $log:pat => { $( $subject:ident must $condition:literal => $decision:expr; )* } )?
    ) => {
        $(#[doc = $doc])*
        $($( #[doc = concat!(" - Requires: `", stringify!($subject), "` must ", $condition, ".")] )*)?
        ///
        /// # Example
        /// ```
        #[doc = concat!("use hilbert_vi::method::", stringify!($type), ";")]
        /// use hilbert_vi::{Problem, Run, Selection, Status, Stop, set::Ball};
        ///
        #[doc = method!(@problem $scope)]
        /// let problem = problem.select(Selection::least_norm()).solution([1.0, 0.0]);
        #[doc = concat!("let run = Run::new(&problem, &", stringify!($type), "::default(), [0.0, 0.0], Stop::new().distance(1e-2))?;")]
        /// assert_eq!(run.finish().status, Status::Converged);
        /// # Ok::<(), hilbert_vi::Error>(())
        /// ```
        #[derive(Clone, Debug)]
        pub struct $type {
            $( $name: method!(@type $kind), )*
        }

        impl Default for $type {
            fn default() -> Self {
                Self { $( $name: method!(@value $kind $default), )* }
            }
        }

        impl $type {
            pub(in crate::method) const ENTRY: $crate::method::Entry = $crate::method::Entry {
                id: $id,
                manual: concat!($($doc, "\n",)* $($(" - Requires: `", stringify!($subject), "` must ", $condition, ".\n",)*)?),
                parameters: &[$(
                    $crate::method::Parameter { name: stringify!($name), about: $about, default: method!(@words $kind $default) },
                )*],
                scope: $crate::method::scope::SplitScope::$scope,
            };

            $( method!(@setter $kind $name, $about, method!(@words $kind $default)); )*

            pub(in crate::method) fn assign(mut self, name: &str, value: $crate::method::Schedule) -> $crate::Result<Self> {
                match name {
                    $( stringify!($name) => self.$name = method!(@assign $kind name value), )*
                    _ => return Err(Self::ENTRY.unknown_parameter(name)),
                }
                Ok(self)
            }

            fn check_ranges(&self, log: &$crate::method::range::Log) -> $crate::Result<()> {
                use $crate::method::range::Range;
                $(
                    let $name = method!(@given $kind self.$name);
                    if let Some(value) = &$name {
                        Range::check($range, stringify!($name), value, $first, log)?;
                    }
                )*
                let _is_given = |name: &str| $( name == stringify!($name) && $name.is_some() )||*;
                $(
                    #[allow(unused_variables, reason = "a condition names only some parameters")]
                    let $name = &|n: f64| $name.as_ref().map_or(f64::NAN, |value| value.at_real(n));
                )*
                $(
                    let $log = log;
                    $(
                        if _is_given(stringify!($subject)) {
                            $crate::method::range::require(stringify!($subject), $condition, $decision, log);
                        }
                    )*
                )?
                Ok(())
            }
        }

        impl<V: $crate::Vector, W: $crate::Vector> $crate::run::Method<V, W> for $type {
            fn name(&self) -> &str {
                $id
            }

            fn start(&self, setup: &$crate::run::Setup<V, W>) -> $crate::Result<$crate::run::Step<V, W>> {
                Self::ENTRY.admit(setup)?;
                setup.first_index.set($first);
                $crate::method::range::check(setup, &|log| self.check_ranges(log))?;
                Ok(self.clone().iteration(setup).counting_from($first))
            }

            fn duplicate(&self, _: $crate::space::Sealed) -> Option<Box<dyn $crate::run::Method<V, W>>> {
                Some(Box::new(self.clone()))
            }
        }
    };
    (@problem Feasibility) => {
        "let problem = Problem::new().set(Ball::new([2.0, 0.0], 1.0)?);"
    };
    (@problem $scope:ident) => {
        "let problem = Problem::new().operator(|x: &[f64; 2]| [x[0] - 2.0, x[1]]).set(Ball::about_zero(1.0)?);"
    };
    (@type number) => { f64 };
    (@type schedule) => { $crate::method::Schedule };
    (@type chosen) => { Option<$crate::method::Schedule> };
    (@type fitted) => { Option<f64> };
    (@value fitted($words:literal)) => { None };
    (@given fitted $field:expr) => { $field.map($crate::method::Schedule::from) };
    (@assign fitted $name:ident $value:ident) => { Some(method!(@assign number $name $value)) };
    (@value number($value:literal)) => { $value };
    (@value schedule($words:literal, $value:expr)) => { $crate::method::Schedule::from($value) };
    (@value chosen($words:literal)) => { None };
    (@words number($value:literal)) => { stringify!($value) };
    (@words $kind:ident($words:literal $(, $value:expr)?)) => { $words };
    (@given chosen $field:expr) => { $field.clone() };
    (@given number $field:expr) => { Some($crate::method::Schedule::from($field)) };
    (@given schedule $field:expr) => { Some($field.clone()) };
    (@assign number $name:ident $value:ident) => {
        $value.constant().ok_or_else(|| $crate::Error::invalid(format!("parameter `{}`", $name), "it cannot depend on n"))?
    };
    (@assign schedule $name:ident $value:ident) => { $value };
    (@assign chosen $name:ident $value:ident) => { Some($value) };
    (@setter number $name:ident, $about:literal, $words:expr) => {
        #[doc = concat!($about, " Default: ", $words, ".")]
        #[must_use]
        pub fn $name(mut self, value: f64) -> Self {
            self.$name = value;
            self
        }
    };
    (@setter fitted $name:ident, $about:literal, $words:expr) => {
        #[doc = concat!($about, " Default: ", $words, ".")]
        #[must_use]
        pub fn $name(mut self, value: f64) -> Self {
            self.$name = Some(value);
            self
        }
    };
    (@setter $kind:ident $name:ident, $about:literal, $words:expr) => {
        #[doc = concat!($about, " Default: ", $words, ".")]
        #[must_use]
        pub fn $name(mut self, value: impl Into<$crate::method::Schedule>) -> Self {
            let value = value.into();
            self.$name = method!(@assign $kind $name value);
            self
        }
    };
}
pub(super) use method;
