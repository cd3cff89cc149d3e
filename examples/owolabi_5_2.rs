//! Table 2 of Owolabi, Alakoya and Mewomo (2023), computed in ℓ².

#[path = "experiments/owolabi_5_2.rs"]
mod experiment;

use experiment::{PRINTED, S, cases, entrants, stop};
use hilbert_vi::{Result, Run};

fn main() -> Result<()> {
    for ((method, problem), printed) in entrants(S)?.iter().zip(PRINTED) {
        for ((case, start), printed) in cases()?.into_iter().zip(printed) {
            println!(
                "{} {case} (printed {printed}): {}",
                method.name(),
                Run::new(problem, method, start, stop())?.finish()
            );
        }
    }
    Ok(())
}
