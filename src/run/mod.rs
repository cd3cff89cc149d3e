//! The [`Method`] trait, and the one loop that runs every method: it stops, counts, records and
//! judges.

mod best;
mod budget;
mod clock;
mod driver;
mod estimate;
mod history;
mod measure;
mod method;
mod oracle;
mod outcome;
mod spare;
mod start;
mod stop;
mod tally;
mod vi_oracle;

pub use driver::{Checkpoint, Run};
pub(crate) use estimate::Slopes;
pub use history::{History, Phase, Record};
pub(crate) use measure::State;
pub use measure::{Best, Iterate, Measure, Measured};
pub use method::{Method, Setup, Step};
pub use oracle::Oracle;
pub(crate) use oracle::{Ledger, SplitOracle};
pub use outcome::{Counts, Outcome, Status};
pub use start::Start;
pub(crate) use stop::DEFAULT_RESIDUAL;
pub use stop::Stop;
pub use vi_oracle::ViOracle;
