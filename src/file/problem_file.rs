//! A file that has been read.

use crate::file::Point;
use crate::file::document::{self, Changes, Document, Entrant, Lists};
use crate::file::sources::{Error, Sources, reading};
use crate::model::audit::{self, Check};
use crate::model::fault::Fault;
use crate::problem::Problem;
use crate::report::{Report, Setting, Sweep};
use crate::run::{History, Measure, Run, Start, Stop};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A problem with its cases, its stopping rule and its methods.
pub struct ProblemFile {
    document: Document,
    sources: Sources,
    origin: Origin,
    added: Vec<Entrant>,
}

/// All that is needed to read a file again.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) name: String,
    pub(super) text: Arc<str>,
    pub(super) folder: PathBuf,
    pub(super) changes: Changes,
}

impl ProblemFile {
    pub(super) fn new(origin: Origin, notes: Vec<String>) -> Result<Self, Error> {
        Self::with_lists(origin, notes, None)
    }

    fn with_lists(
        origin: Origin,
        notes: Vec<String>,
        lists: Option<&Arc<Lists>>,
    ) -> Result<Self, Error> {
        let Origin {
            name,
            text,
            folder,
            changes,
        } = &origin;
        let (mut document, sources) = reading(|sources| {
            let mut document = document::read(name, text, folder, changes, lists, sources)?;
            document.notes.extend(audit::doubts(&document.audited())?);
            Ok(document)
        })?;
        document.notes.extend(notes);
        Ok(Self {
            document,
            sources,
            origin,
            added: Vec::new(),
        })
    }

    /// Its `[sweep]` and its `seeds`.
    pub fn sweep(&self) -> &Sweep {
        &self.document.sweep
    }

    /// The file as it reads in one setting of its sweep, with the methods that were added.
    pub fn at(&self, setting: &Setting) -> Result<Self, Error> {
        let changes = Changes {
            setting: Some(setting.clone()),
            ..self.origin.changes.clone()
        };
        let mut file = Self::with_lists(
            Origin {
                changes,
                ..self.origin.clone()
            },
            Vec::new(),
            Some(&self.document.lists),
        )?;
        self.added
            .iter()
            .for_each(|entrant| file.add(entrant.clone()));
        Ok(file)
    }

    /// The other files that it was read from: those of its methods, and its data.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let methods = self.origin.changes.method_files.iter();
        methods.chain(&self.document.loaded).map(PathBuf::as_path)
    }

    /// The `max_seconds` of its stopping rule.
    pub fn max_seconds(&self) -> Option<f64> {
        self.document.stop.max_seconds
    }

    /// The seed of its random numbers.
    pub fn seed(&self) -> u64 {
        self.document.seed
    }

    /// A report with no runs yet, which knows its `[report]` and each `latex`.
    pub fn report(&self) -> Report<Point> {
        let mut report = Report::new();
        report.expect(self.measures());
        report.style = self.document.style.clone();
        for (name, latex) in self.document.lists.latex() {
            report.sweep_latex(name, latex);
        }
        for entrant in self.methods() {
            entrant
                .latex
                .iter()
                .for_each(|latex| report.method_latex(entrant.label(), latex));
        }
        self.document
            .case_latex
            .iter()
            .for_each(|(case, latex)| report.case_latex(case, latex));
        report
    }

    /// Its `title`.
    pub fn title(&self) -> Option<&str> {
        self.document.title.as_deref()
    }

    /// How doubtful input was read, and which values are estimates. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.document.notes
    }

    /// The problem.
    pub fn problem(&self) -> Problem<Point> {
        self.document.statement.problem(None)
    }

    /// The problem as a method gets it, which may have a `split` of its own.
    pub fn problem_for(&self, entrant: &Entrant) -> Problem<Point> {
        self.document.statement.problem(entrant.split.as_ref())
    }

    /// Its known `solution`.
    pub fn solution(&self) -> Option<Point> {
        self.problem().solution
    }

    /// The name and the start of each case. There is always at least one.
    pub fn cases(&self) -> &[(String, Start<Point>)] {
        &self.document.cases
    }

    /// The case of this name.
    pub fn case(&self, name: &str) -> Result<&(String, Start<Point>), Error> {
        let names = self.cases().iter().map(|(name, _)| name.as_str());
        let unknown = || {
            Fault::new(format!("there is no case `{name}`"))
                .suggest(name, names)
                .into()
        };
        self.cases()
            .iter()
            .find(|(known, _)| known == name)
            .ok_or_else(unknown)
    }

    /// Its `[measure]`, to be [added](Run::measure) to a run in this order.
    pub fn measures(&self) -> &[Measure<Point>] {
        &self.document.measures
    }

    /// The stopping rule.
    pub fn stop(&self) -> &Stop {
        &self.document.stop
    }

    /// The file's methods, and then those that were added.
    pub fn methods(&self) -> &[Entrant] {
        &self.document.methods
    }

    /// Adds any [`Method`](crate::run::Method), or an [`Entrant`]. A label that is taken gets a
    /// number.
    pub fn add(&mut self, method: impl Into<Entrant>) {
        let entrant = method.into();
        self.added.push(entrant.clone());
        let entrant = self.document.labels.admit(entrant);
        self.document.methods.push(entrant);
    }

    /// Runs every method on every case, one after another. A run that fails loses no other.
    /// For a sweep, [`merge`](Report::merge) the reports of the file [`at`](Self::at) each setting.
    pub fn compare(&self) -> Report<Point> {
        let mut report = self.report();
        for entrant in self.methods() {
            let problem = self.problem_for(entrant);
            for (case, start) in self.cases() {
                let run = Run::new(
                    &problem,
                    entrant.method(),
                    start.clone(),
                    self.stop().clone(),
                );
                let run = run.map(|run| self.measures().iter().cloned().fold(run, Run::measure));
                report.add(
                    entrant.label(),
                    case,
                    run.map(|run| run.history(History::Thinned).finish()),
                );
            }
        }
        report
    }

    /// Samples the adjoint identity, monotonicity, projections and parameter ranges.
    pub fn check(&self) -> Result<Vec<Check>, Error> {
        let mut checks = Vec::new();
        self.check_each(|check| checks.push(check))?;
        Ok(checks)
    }

    /// As [`check`](Self::check), but hands each check to `listener` as soon as it is done.
    pub fn check_each(&self, mut listener: impl FnMut(Check)) -> Result<(), Error> {
        audit::audit(&self.document.audited(), &mut listener)
            .map_err(|fault| self.sources.explain(&fault))
    }

    /// The error of a run that could not start, at the parameter that it names or else at the
    /// method's entry.
    pub fn locate(&self, entrant: &Entrant, error: &crate::Error) -> Error {
        self.sources.explain(&entrant.blame(error))
    }
}
