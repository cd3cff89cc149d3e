//! Times of the product and of its baselines.

use rayon::prelude::*;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

pub type Failure = Box<dyn std::error::Error>;

/// The time of one iteration, and the last iterate.
pub struct Timing<T> {
    pub seconds: f64,
    pub last: T,
}

/// The quickest of at least three runs, and of as many as fit in a second.
pub fn best<T>(mut run: impl FnMut() -> Result<Timing<T>, Failure>) -> Result<Timing<T>, Failure> {
    let (began, mut best) = (Instant::now(), run()?);
    for _ in (1..).take_while(|&count| count < 3 || began.elapsed().as_secs() < 1) {
        best.seconds = best.seconds.min(run()?.seconds);
    }
    Ok(best)
}

fn interpreter() -> Command {
    Command::new(std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into()))
}

/// The table of the default solver beside Clarabel that a script of this folder prints.
pub fn beside_clarabel(script: &str) -> Result<String, Failure> {
    let output = interpreter()
        .args([&format!("benches/{script}.py"), env!("CARGO_BIN_EXE_hvi")])
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub fn python(name: &str, iterations: usize, folder: &Path) -> Result<Timing<Vec<f64>>, Failure> {
    let output = interpreter()
        .args(["benches/baselines.py", name, &iterations.to_string()])
        .arg(folder)
        .output()?;
    let text = String::from_utf8(output.stdout)?;
    let failure = || {
        format!(
            "the baseline {name} failed; benches/run installs what it needs\n{}",
            String::from_utf8_lossy(&output.stderr)
        )
    };
    let seconds = text.trim().parse().map_err(|_| failure())?;
    let bytes = std::fs::read(folder.join("last"))?;
    let last = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&entry| f64::from_le_bytes(entry))
        .collect();
    Ok(Timing { seconds, last })
}

/// The first run of `hvi compare` on a file, in which `ITERATIONS` stands for their number.
/// Its last iterate is the values that it prints, and their norm.
pub fn command(
    file: &str,
    iterations: usize,
    folder: &Path,
) -> Result<Timing<(Vec<f64>, f64)>, Failure> {
    std::fs::write(
        folder.join("p.toml"),
        file.replace("ITERATIONS", &iterations.to_string()),
    )?;
    best(|| {
        let output = Command::new(env!("CARGO_BIN_EXE_hvi"))
            .args(["compare", "p.toml", "--json"])
            .current_dir(folder)
            .output()?;
        let report: serde_json::Value = serde_json::from_slice(&output.stdout)
            .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
        let field = |name: &str| {
            report["runs"][0][name]
                .as_f64()
                .ok_or("a field of the run is missing")
        };
        Ok(Timing {
            seconds: field("seconds")? / field("iterations")?,
            last: (
                serde_json::from_value(report["runs"][0]["solution"].clone())?,
                field("norm")?,
            ),
        })
    })
}

/// The bytes per second that all cores read from arrays far larger than the caches.
pub fn bandwidth() -> Result<f64, Failure> {
    let data = vec![1_u64; 1 << 26];
    // Eight streams at a time, which memory serves faster than one.
    let fold = |part: &[u64]| {
        let streams: [&[u64]; 8] = std::array::from_fn(|i| &part[i << 17..][..1 << 17]);
        (0..1 << 17).fold(0, |all, j| {
            streams.iter().fold(all, |all, stream| all ^ stream[j])
        })
    };
    let read = best(|| {
        let began = Instant::now();
        std::hint::black_box(data.par_chunks(1 << 20).map(fold).sum::<u64>());
        Ok(Timing {
            seconds: began.elapsed().as_secs_f64(),
            last: (),
        })
    })?;
    Ok(8.0 * data.len() as f64 / read.seconds)
}
