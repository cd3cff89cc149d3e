//! The Nash–Cournot equilibrium of five firms.

mod experiments {
    #[allow(dead_code, reason = "each example uses a part")]
    pub mod standard;
}

fn main() -> hilbert_vi::Result<()> {
    let outcome = hilbert_vi::solve(&experiments::standard::nash_cournot(), [10.0; 5])?;
    println!("{outcome}\noutputs {:.9?}", outcome.point);
    Ok(())
}
