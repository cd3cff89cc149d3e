//! All that is chosen at run time.

pub(crate) mod code;
pub(crate) mod differentiate;
pub(crate) mod fault;
pub(crate) mod limits;
pub(crate) mod program;
pub(crate) mod recurrence;
pub(crate) mod simplify;
pub(crate) mod space;
pub(crate) mod stack;
