//! `hvi compare`.

use super::folder::{Results, Staging, Stream, Writer};
use super::limits::Limits;
use super::matlab::MatFile;
use super::pictures::Album;
use super::runner::Runner;
use super::watch::{self, READING, REPORTING, Watch};
use super::{Answer, Failure, Input, Result, output, show_notes};
use hilbert_vi::file::{Entrant, FORMAT, Point, ProblemFile};
use hilbert_vi::report::{Digest, Report, Setting};
use hilbert_vi::{Status, Stop};
use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A sweep says how far it has got at most this often.
const BETWEEN_REPORTS: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Add this method, with its defaults, to those of the file; may be repeated
    #[arg(long = "method", value_name = "ID")]
    methods: Vec<String>,
    /// Write the tables (CSV, Markdown, LaTeX), the histories (CSV), the runs (JSON, MATLAB) and figures (SVG, pgfplots)
    /// to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

/// The limit on time holds for each run, and for each reading of the file.
pub fn run(arguments: &Arguments, json: bool, watch: &Watch) -> Result<Answer> {
    let mut file = arguments.input.read(watch)?;
    for name in &arguments.methods {
        let entrant = Entrant::named(name)?;
        let is_taken = file
            .methods()
            .iter()
            .any(|other| other.label() == entrant.label());
        let label = format!(
            "{}{}",
            entrant.label(),
            if is_taken { " (defaults)" } else { "" }
        );
        file.add(entrant.labelled(label));
    }
    if file.methods().is_empty() {
        crate::say("note: the file has no [[method]], so only the default solver runs");
        file.add(hilbert_vi::Auto::default());
    }
    let file = Arc::new(file);
    let begin = |folder| Folder::new(Results::begin(folder, Writer::Compare, watch)?, &file);
    let mut folder = arguments.out.as_deref().map(begin).transpose()?;
    if let Some(folder) = &mut folder {
        folder.results.protect(arguments.input.paths(&file));
    }
    let runner = Runner {
        watch,
        limits: &arguments.limits,
        keeps_history: folder.is_some() || !json,
        due: None,
    };
    let has_values = file
        .sweep()
        .settings()
        .take(1)
        .any(|setting| setting.values().next().is_some());
    let mut race = Race {
        watch,
        json,
        folder,
        digest: Digest::new(has_values || file.sweep().count() > 1),
        late: None,
    };
    race.record(&format!("{{\"format\":{FORMAT},\"runs\":["));
    race.run(&file, &runner);
    race.record("]}\n");

    let Race {
        folder,
        digest,
        mut late,
        ..
    } = race;
    let was_interrupted = watch.was_interrupted();
    let trials = digest.report().trials();
    let has_failed = |status| {
        matches!(
            status,
            Status::Diverged | Status::Unresolved | Status::Infeasible | Status::Failed
        )
    };
    let success = !was_interrupted
        && trials.iter().all(|trial| {
            trial
                .result
                .as_ref()
                .is_ok_and(|outcome| !has_failed(outcome.status))
        });
    let count = trials.len();
    let digest = Arc::new(digest);
    let text = if json {
        String::new()
    } else {
        let digest = digest.clone();
        let tables = watch.attend(None, REPORTING, move || text(&file, digest.report()));
        tables.unwrap_or_else(|status| {
            late.get_or_insert(Failure::cut(status, "the tables were being made"));
            format!("{count} runs were made.\n")
        })
    };
    // Without a run there is nothing that could replace the earlier results.
    if let Some(folder) = folder.filter(|_| count > 0)
        && let Err(failure) = folder.publish(watch, was_interrupted, digest)
    {
        supersede(&mut late, failure);
    }
    Ok(Answer {
        text,
        success,
        late,
    })
}

/// Makes `failure` the one that the command ends with, and prints the one that it replaces.
fn supersede(late: &mut Option<Failure>, failure: Failure) {
    if let Some(earlier) = late.replace(failure) {
        crate::say(&earlier.message);
    }
}

/// The folder of `--out`, with the files that grow by each run.
struct Folder {
    runs: Stream,
    history: Stream,
    matlab: MatFile,
    album: Album,
    results: Results,
}

impl Folder {
    fn new(results: Results, file: &ProblemFile) -> Result<Self> {
        let measures = file.measures().iter().map(|measure| measure.name().into());
        Ok(Self {
            runs: results.staging().create("runs.json")?,
            history: results.staging().create("history.csv")?,
            matlab: MatFile::new(results.staging(), measures.collect())?,
            album: Album::default(),
            results,
        })
    }

    fn publish(self, watch: &Watch, was_interrupted: bool, digest: Arc<Digest>) -> Result<()> {
        self.results.staging().finish(self.runs);
        self.results.staging().finish(self.history);
        let fill = move |staging: &Staging| {
            let notes = digest.paper(|name, text| staging.write(&name, &text));
            show_notes(&notes?);
            self.album.write(staging, digest.report())?;
            self.matlab.write(staging, digest.report())
        };
        self.results.publish(watch, None, was_interrupted, fill)
    }
}

/// A comparison under way. Each run is printed and written as it finishes, and only its digest stays.
struct Race<'a> {
    watch: &'a Watch,
    json: bool,
    folder: Option<Folder>,
    digest: Digest,
    late: Option<Failure>,
}

impl Race<'_> {
    /// Keeps the first failure. One that is no cut decides the exit status, so it replaces a cut.
    fn fail(&mut self, failure: Failure) {
        match &self.late {
            None => self.late = Some(failure),
            Some(first) if first.is_cut && !failure.is_cut => supersede(&mut self.late, failure),
            Some(_) if failure.is_cut => crate::say(&failure.message),
            Some(_) => {}
        }
    }

    /// Adds to one of the growing files. After a failed write the folder is left as it was, and the runs go on.
    fn append(&mut self, stream: fn(&mut Folder) -> (&Results, &mut Stream), text: &str) {
        if let Some((results, stream)) = self.folder.as_mut().map(stream)
            && let Err(failure) = results.staging().append(stream, text)
        {
            self.folder = None;
            supersede(&mut self.late, failure);
        }
    }

    /// Adds to the JSON.
    fn record(&mut self, text: &str) {
        self.append(|folder| (&folder.results, &mut folder.runs), text);
        if self.json {
            self.watch.print(text);
        }
    }

    fn add(
        &mut self,
        entrant: (&ProblemFile, &Entrant),
        setting: &Setting,
        run: &Arc<Report<Point>>,
    ) {
        if self.json || self.folder.is_some() {
            let comma = if self.digest.report().trials().is_empty() {
                ""
            } else {
                ","
            };
            let record =
                output::run_json(self.watch, None, entrant, (setting, setting.seed()), run);
            self.record(&(comma.to_owned() + &record));
        }
        if self.folder.is_some() {
            let rows = self.digest.history(setting, run);
            self.append(|folder| (&folder.results, &mut folder.history), &rows);
        }
        if let Some(Folder {
            matlab, results, ..
        }) = &mut self.folder
            && let Err(failure) = matlab.add(results.staging(), setting, &run.trials()[0])
        {
            self.folder = None;
            supersede(&mut self.late, failure);
        }
        self.digest.merge(setting, run);
        if let Some(failure) = run.trials().iter().find_map(Failure::of_measure) {
            self.fail(failure);
        }
    }

    /// Writes the pictures of a run whose point holds a matrix.
    fn draw(&mut self, file: &Arc<ProblemFile>, setting: &Setting, run: &Arc<Report<Point>>) {
        if let Some(Folder { album, results, .. }) = &mut self.folder
            && let Err(failure) = album.add(self.watch, results.staging(), file, setting, run)
        {
            self.folder = None;
            supersede(&mut self.late, failure);
        }
    }

    /// The file as it reads in a setting.
    fn read(&self, file: &Arc<ProblemFile>, setting: &Setting) -> Result<Arc<ProblemFile>> {
        if setting.values().next().is_none() && setting.seed() == file.seed() {
            return Ok(file.clone());
        }
        // The deadline ends work that is left behind, so that it does not slow the later runs.
        let limit = self.watch.limit.map(|limit| limit + READING.as_secs_f64());
        let stop = self
            .watch
            .listening(limit.into_iter().fold(Stop::new(), Stop::max_seconds));
        let (file, chosen) = (file.clone(), setting.clone());
        let due = watch::after(Instant::now(), self.watch.limit);
        let read = self
            .watch
            .attend(due, READING, move || stop.within(|| file.at(&chosen)));
        let mut failure = match read.flatten() {
            Ok(Ok(file)) => return Ok(file.into()),
            Ok(Err(error)) => error.into(),
            Err(status) => Failure::cut(status, "the file was being read"),
        };
        let values = setting.values().next().map(|_| format!("{setting} and "));
        failure.message += &format!(
            "\n  = note: with {}the seed {}",
            values.unwrap_or_default(),
            setting.seed()
        );
        Err(failure)
    }

    /// Makes the runs of every setting. Those that are done are kept, whatever comes after.
    fn run(&mut self, file: &Arc<ProblemFile>, runner: &Runner) {
        let settings = file.sweep().count();
        let total = settings.saturating_mul(file.methods().len() * file.cases().len());
        let mut said = Instant::now();
        let mut notes: HashSet<String> = file.notes().iter().cloned().collect();
        let goes_on = || !runner.watch.was_interrupted();
        for setting in file.sweep().settings().take_while(|_| goes_on()) {
            let file = match self.read(file, &setting) {
                Ok(file) => file,
                Err(failure) => {
                    self.fail(failure);
                    continue;
                }
            };
            let fresh = file
                .notes()
                .iter()
                .filter(|&note| notes.insert(note.clone()));
            show_notes(&fresh.cloned().collect::<Vec<_>>());
            if let Some(folder) = &mut self.folder {
                folder.results.protect(file.inputs());
            }
            self.digest.merge(&setting, &file.report());
            let pairs = file
                .methods()
                .iter()
                .flat_map(|entrant| file.cases().iter().map(move |case| (entrant, case)));
            for (entrant, case) in pairs.take_while(|_| goes_on()) {
                let run = runner.run(&file, entrant, case);
                self.add((&file, entrant), &setting, &run);
                self.draw(&file, &setting, &run);
                if settings > 1 && said.elapsed() > BETWEEN_REPORTS {
                    let done = self.digest.report().trials().len();
                    crate::say(&format!("progress: {done} of {total} runs"));
                    said = Instant::now();
                }
            }
        }
    }
}

/// The title, the table of runs unless there is a sweep, the summary, and the notes.
fn text(file: &ProblemFile, report: &Report<()>) -> String {
    let summary = if std::io::stdout().is_terminal() {
        format!("{:#}", report.summary())
    } else {
        report.summary().to_string()
    };
    let runs = (!report.has_settings()).then(|| report.table().to_string());
    let notes = report
        .notes()
        .iter()
        .map(|note| note.replace(char::is_control, " "))
        .collect::<Vec<_>>()
        .join("\n");
    let parts = [
        file.title().map(crate::printable),
        runs,
        Some(summary),
        Some(notes),
    ]
    .into_iter()
    .flatten()
    .filter(|part| !part.is_empty());
    parts
        .map(|part| part.trim_end().to_owned())
        .collect::<Vec<_>>()
        .join("\n\n")
        + "\n"
}
