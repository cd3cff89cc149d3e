//! The product beside its baselines, as ratios from one run. `benches/run` starts it.

mod cases;
mod iterate;
mod timing;

#[allow(dead_code, reason = "only the problems are used here")]
#[path = "../../examples/experiments"]
mod experiments {
    pub mod anh;
    pub mod common;
    pub mod owolabi_5_2;
}

use hilbert_vi::report::Table;
use hilbert_vi::{Run, Stop, method::Tseng, ndarray::Array1};
use iterate::Grid;
use timing::{Failure, Timing};

struct Case {
    name: &'static str,
    iterations: usize,
    library: fn(usize) -> cases::Timed,
    /// Each baseline, and how far its last iterate may be from ours: a cut-off sequence is not
    /// exact.
    baselines: &'static [(&'static str, f64)],
    file: Option<&'static str>,
    /// The bytes that one iteration reads and writes in large arrays.
    traffic: f64,
}

const SEQUENCES: &str = "space = 'l2'
vi = { operator = '(1/(norm(x) + 1) + norm(x)) * x', set = 'ball(seq(1/k), 3)' }
split = { linear = 'shift(1) * diag(1/k)', fixed_point = 'x/2' }
select.contraction = 'x/2'
stop = { step = 0, max_iterations = ITERATIONS }
case = [{ start = 'seq(4/2^k)', previous = ['seq(9/3^k)'] }]
method = [{ name = 'owolabi', alpha = '1/(2n + 1)', epsilon = '1/(2n + 1)^2', phi = '2n/(3n + 1)', psi = '100/(2n + 1)^3' }]";

const SMALL: &str = "space = 'R^3'
solution = [1.5, -2, 0.25]
vi.set = 'hyperplane([1, -1, 2], 4)'
split = { space = 'R^2', linear = [[1, -4, 2], [2, -9, -4]], set = 'hyperplane([3, -1], 10)' }
select.operator = '4x + [16, -4, 3]'
stop = { distance = 0, max_iterations = ITERATIONS }
case = [{ start = [3, -7, 5] }]
method = [{ name = 'anh', rho = 0.99, epsilon = '1/(n + 2)' }]";

const DIAGONAL: &str = "space = 'R^1000000'
vi = { operator = 'seq(1 + sin(k)^2) .* x + seq(cos(k))', set = 'box(-0.5, 0.5)' }
stop = { step = 0, max_iterations = ITERATIONS }
method = [{ name = 'tseng', step = 0.1 }]";

const DENSE: &str = "space = 'R^4000'
vi.set = 'box(-1, 1)'
split = { space = 'R^2000', linear = 'load(\"a.npy\")', set = 'box(1, 2)' }
stop = { step = 0, max_iterations = ITERATIONS }
method = [{ name = 'cq', step = 1e-4 }]";

/// The same under the default rule, which is on the residual.
const DENSE_BY_DEFAULT: &str = "space = 'R^4000'
vi.set = 'box(-1, 1)'
split = { space = 'R^2000', linear = 'load(\"a.npy\")', set = 'box(1, 2)' }
stop.max_iterations = ITERATIONS
method = [{ name = 'cq', step = 1e-4 }]";

/// 200 steps of Tseng's method in ℓ², beside NumPy on 10⁴ terms.
macro_rules! in_l2 {
    ($name:literal, $problem:path, $vi:literal, $start:literal, $gap:literal) => {
        Case {
            name: $name,
            iterations: 200,
            library: |count| cases::tseng_in_l2($problem()?, count),
            baselines: &[(concat!("numpy-", $name), $gap)],
            file: Some(concat!(
                "space = 'l2'\nstop = { step = 0, max_iterations = ITERATIONS }\n",
                "method = [{ name = 'tseng', step = 0.3 }]\n",
                "vi = ",
                $vi,
                "\ncase = [{ start = '",
                $start,
                "' }]"
            )),
            traffic: 0.0,
        }
    };
}

const BOX: &str = "space = 'L2[0, 1]'
vi = { operator = 'x + volterra * x - fun(3sin(10t))', set = 'box(-1, 1)' }
stop = { step = 0, max_iterations = ITERATIONS }
method = [{ name = 'tseng', step = 0.05 }]";

const RAMP: &str = "space = 'L2[0, 1]'
vi = { operator = 'max(x, 0) + volterra * x', set = 'ball(0, 1)' }
stop = { step = 0, max_iterations = ITERATIONS }
case = [{ start = 'fun(sin(10t))' }]
method = [{ name = 'tseng', step = 0.4 }]";

const CASES: [Case; 12] = [
    in_l2!(
        "cubic",
        cases::cubic,
        "{ operator = 'x.^3', set = 'ball(0, 1)' }",
        "seq(1/k)",
        1e-4
    ),
    in_l2!(
        "cube",
        cases::cube,
        "{ operator = 'diag(1/k) * x - seq(k^-1.5)', set = 'box(-seq(1/k), seq(1/k))' }",
        "0",
        1e-12
    ),
    in_l2!(
        "fractional",
        cases::fractional,
        "{ operator = 'diag(k^-0.25) * x' }",
        "seq(k^-0.6)",
        1e-12
    ),
    Case {
        name: "box",
        iterations: 200,
        library: cases::function_on_a_box,
        baselines: &[("numpy-box", 1e-7)],
        file: Some(BOX),
        traffic: 0.0,
    },
    Case {
        name: "ramp",
        iterations: 200,
        library: cases::ramp_on_a_ball,
        baselines: &[("numpy-ramp", 1e-5)],
        file: Some(RAMP),
        traffic: 0.0,
    },
    Case {
        name: "sequences",
        iterations: 23,
        library: cases::sequences,
        baselines: &[("numpy-100", 1e-3), ("numpy-1000000", 1e-7)],
        file: Some(SEQUENCES),
        traffic: 0.0,
    },
    Case {
        name: "small",
        iterations: 19_392,
        library: cases::small,
        baselines: &[("numpy-anh", 1e-12), ("fused", 1e-12)],
        file: Some(SMALL),
        traffic: 0.0,
    },
    Case {
        name: "diagonal",
        iterations: 50,
        library: |count| cases::diagonal(1_000_000, count),
        baselines: &[("numpy-diagonal", 1e-12)],
        file: Some(DIAGONAL),
        traffic: 14.0 * 8e6,
    },
    Case {
        name: "dense",
        iterations: 50,
        library: |count| cases::dense(cases::exactly(count)),
        baselines: &[("numpy-cq", 1e-12), ("suppy", 1e-12)],
        file: Some(DENSE),
        traffic: 64e6,
    },
    Case {
        name: "residual",
        iterations: 50,
        library: |count| cases::dense(Stop::new().max_iterations(count)),
        baselines: &[("numpy-cq", 1e-12)],
        file: Some(DENSE_BY_DEFAULT),
        traffic: 64e6,
    },
    Case {
        name: "sparse",
        iterations: 20,
        library: cases::sparse,
        baselines: &[("scipy", 1e-12)],
        file: None,
        traffic: 2.0 * 160e6 + 15.0 * 8e6,
    },
    Case {
        name: "functions",
        iterations: 30,
        library: cases::functions,
        baselines: &[("chebfun", 1e-12)],
        file: None,
        traffic: 0.0,
    },
];

fn agree(name: &str, gap: f64, tolerance: f64) -> Result<f64, Failure> {
    if gap <= tolerance {
        Ok(gap)
    } else {
        Err(
            format!("{name} ends {gap:e} from the library's last iterate, relative to its size")
                .into(),
        )
    }
}

fn race(case: &Case, bandwidth: f64, table: &mut Table) -> Result<(), Failure> {
    let (folder, library) = (tempfile::tempdir()?, (case.library)(case.iterations)?);
    let mut baselines = Vec::new();
    for &(name, tolerance) in case.baselines {
        let theirs = if name == "fused" {
            cases::fused(case.iterations)
        } else {
            timing::python(name, case.iterations, folder.path())
        }?;
        let gap = library.last.gap(&theirs.last, Grid::Midpoints);
        baselines.push((name, theirs.seconds, agree(name, gap, tolerance)?));
    }
    let command = case
        .file
        .map(|file| timing::command(file, case.iterations, folder.path()))
        .transpose()?;
    if let Some(Timing {
        last: (values, norm),
        ..
    }) = &command
    {
        agree("hvi", library.last.gap(values, Grid::Ends), 1e-12)?;
        agree("hvi", (norm / library.last.size() - 1.0).abs(), 1e-12)?;
    }
    for (name, seconds, gap) in baselines {
        let ratio = |ours: f64| format!("{:.2}×", seconds / ours);
        let share = (case.traffic > 0.0)
            .then(|| format!("{:.0}%", 100.0 * case.traffic / library.seconds / bandwidth));
        table.add([
            case.name.into(),
            name.into(),
            seconds.into(),
            gap.into(),
            library.seconds.into(),
            ratio(library.seconds).into(),
            command.as_ref().map(|run| ratio(run.seconds)).into(),
            share.into(),
        ]);
    }
    Ok(())
}

fn scaling() -> Result<Table, Failure> {
    let mut table = Table::new([
        "n",
        "seconds per entry and iteration",
        "peak bytes per entry, 10 iterations",
        "100 iterations",
    ]);
    for n in [100_000, 1_000_000, 10_000_000] {
        let run = |iterations: usize| -> hilbert_vi::Result<usize> {
            Ok(Run::new(
                &cases::diagonal_problem(n)?,
                &Tseng::default().step(0.1),
                Array1::zeros(n),
                cases::exactly(iterations),
            )?
            .finish()
            .counts
            .iterations)
        };
        let peaks = [10, 100].map(|count| {
            allocation_counter::measure(|| assert_eq!(run(count), Ok(count))).bytes_max as usize / n
        });
        table.add([
            n.into(),
            (cases::diagonal(n, 50)?.seconds / n as f64).into(),
            peaks[0].into(),
            peaks[1].into(),
        ]);
    }
    Ok(table)
}

/// The cost of an iteration early in a run and late in it.
fn ageing() -> Result<Table, Failure> {
    let mut table = Table::new([
        "problem",
        "seconds at iteration 100",
        "at iteration 10,000",
        "ratio",
    ]);
    for (name, problem) in [
        ("settling", cases::settling()?),
        ("cubic", cases::cubic()?),
        ("cube", cases::cube()?),
        ("fractional", cases::fractional()?),
    ] {
        let [early, late] = [
            cases::hundred_from(&problem, 100)?,
            cases::hundred_from(&problem, 10_000)?,
        ];
        table.add([
            name.into(),
            early.into(),
            late.into(),
            format!("{:.2}×", late / early).into(),
        ]);
    }
    Ok(table)
}

fn main() -> Result<(), Failure> {
    let names: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let is_chosen = |name: &str| names.is_empty() || names.iter().any(|chosen| chosen == name);
    let mut table = Table::new([
        "case",
        "baseline",
        "its seconds",
        "its gap",
        "our seconds",
        "library",
        "hvi",
        "bandwidth",
    ]);
    let bandwidth = timing::bandwidth()?;
    CASES
        .iter()
        .filter(|case| is_chosen(case.name))
        .try_for_each(|case| race(case, bandwidth, &mut table))?;
    println!(
        "{}\n{} threads read {:.1} GB/s from memory.",
        table.markdown(),
        rayon::current_num_threads(),
        bandwidth / 1e9
    );
    for script in ["programs", "sparse_recovery"] {
        if is_chosen(script) {
            print!("\n{}", timing::beside_clarabel(script)?);
        }
    }
    if is_chosen("ageing") {
        print!("\n{}", ageing()?.markdown());
    }
    if is_chosen("scaling") {
        print!("\n{}", scaling()?.markdown());
    }
    Ok(())
}
