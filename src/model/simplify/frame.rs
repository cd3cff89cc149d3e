//! What the expressions of a recurrence or a resolvent can see: its own names, and the parts of the problem.

use crate::model::simplify::value::Value;
use crate::model::space::Space;
use std::collections::HashMap;

/// Which parts a problem has, beyond F and C.
#[derive(Clone, Copy, Default)]
pub struct Parts {
    /// H₂, if there is a split.
    pub second: Option<Space>,
    pub has_fixed_point: bool,
    pub has_second_operator: bool,
    pub has_selection: bool,
}

#[derive(Default)]
pub(crate) struct Frame {
    /// None in a resolvent, which calls no part.
    pub(crate) parts: Option<Parts>,
    /// The names that have a value at this line, whichever way it was reached.
    pub(crate) values: HashMap<String, Value>,
    /// Every name that some line assigns.
    pub(crate) assigned: Vec<String>,
}
