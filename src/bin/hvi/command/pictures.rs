//! The matrices among the results, as tables and as pictures.

use super::folder::Staging;
use super::watch::{REPORTING, Watch};
use super::{Result, show_notes};

use hilbert_vi::file::{Point, ProblemFile};
use hilbert_vi::ndarray::Array2;
use hilbert_vi::report::{Gallery, Picture, Report, Setting, Shades};
use std::sync::Arc;

/// A comparison draws the first so many pairs of a case and a setting, and the first so many methods in
/// each. That bounds its files, and the small copies that it keeps for the figures.
const MOST_PROBLEMS: usize = 12;
const MOST_METHODS: usize = 14;

/// The matrices in a point, each with the numbers of the parts that lead to it, as in `-2`.
fn matrices(point: &Point) -> Vec<(String, &Array2<f64>)> {
    if let Point::Matrix(matrix) = point {
        return vec![(String::new(), matrix)];
    }
    let parts = (1..).zip(point.parts()).flat_map(|(number, part)| {
        let within = matrices(part).into_iter();
        within.map(move |(path, matrix)| (format!("-{number}{path}"), matrix))
    });
    parts.collect()
}

/// Writes each matrix of a solution as a table with this ending, and as a picture.
pub fn save(staging: &Staging, point: &Point, stem: &str, ending: &str) -> Result<()> {
    for (path, matrix) in matrices(point) {
        let mut table = staging.create(&format!("{stem}{path}.{ending}"))?;
        for row in matrix.rows() {
            let entries: Vec<String> = row.iter().map(|value| format!("{value:e}")).collect();
            staging.append(&mut table, &(entries.join(",") + "\n"))?;
        }
        staging.finish(table);
        let name = format!("{stem}{path}.png");
        let picture = Picture::new(matrix.view(), Shades::of(matrix.view()));
        staging.write(&name, &picture.png()?)?;
        show_notes(
            picture
                .note()
                .map(|note| format!("{name}: {note}"))
                .as_slice(),
        );
    }
    Ok(())
}

/// The figures of one case in one setting: one for each matrix in a point.
struct Figures {
    stem: String,
    galleries: Vec<(String, Gallery)>,
    /// Those of the known solution, which all pictures then share.
    shades: Vec<Shades>,
    notes: Vec<String>,
}

impl Figures {
    /// Begins with the known solution, if there is one, and the start.
    fn new(
        staging: &Staging,
        stem: String,
        title: &str,
        solution: Option<&Point>,
        start: &Point,
    ) -> Result<Self> {
        let gallery = |(path, _): (String, _)| {
            let part = path.replace('-', ", part ");
            (
                format!("{stem}-pictures{path}"),
                Gallery::new(format!("{title}{part}")),
            )
        };
        let known = solution.into_iter().flat_map(matrices);
        let mut figures = Self {
            galleries: matrices(start).into_iter().map(gallery).collect(),
            shades: known.map(|(_, matrix)| Shades::of(matrix.view())).collect(),
            stem,
            notes: Vec::new(),
        };
        if let Some(solution) = solution {
            figures.add(staging, "solution", solution, |gallery, file, picture| {
                gallery.add("known solution", file, picture)
            })?;
        }
        figures.add(staging, "start", start, |gallery, file, picture| {
            gallery.add("start", file, picture)
        })?;
        Ok(figures)
    }

    /// Writes the picture of each matrix in a point, and lets `show` add it to its figure.
    fn add(
        &mut self,
        staging: &Staging,
        name: &str,
        point: &Point,
        show: impl Fn(&mut Gallery, &str, &Picture) -> hilbert_vi::Result<()>,
    ) -> Result<()> {
        let parts = matrices(point).into_iter().zip(&mut self.galleries);
        for (index, ((path, matrix), (_, gallery))) in parts.enumerate() {
            let shades = self.shades.get(index).copied();
            let picture = Picture::new(
                matrix.view(),
                shades.unwrap_or_else(|| Shades::of(matrix.view())),
            );
            let file = format!("{}-{name}{path}.png", self.stem);
            staging.write(&file, &picture.png()?)?;
            show(gallery, &file, &picture)?;
            self.notes
                .extend(picture.note().map(|note| format!("{file}: {note}")));
        }
        Ok(())
    }
}

/// The pictures of a comparison. Each is written as its run finishes, and the figures at the end.
#[derive(Default)]
pub struct Album {
    /// The figures of each setting's number and case's index.
    figures: Vec<((usize, usize), Figures)>,
    /// The present setting, and its number among those that differ in more than the seed.
    setting: Option<Setting>,
    number: usize,
    is_short: bool,
}

impl Album {
    /// Draws the result of the one run in `report`, if it holds a matrix and has the first seed of its
    /// setting.
    pub fn add(
        &mut self,
        watch: &Watch,
        staging: &Arc<Staging>,
        file: &Arc<ProblemFile>,
        setting: &Setting,
        report: &Arc<Report<Point>>,
    ) -> Result<()> {
        let first = self
            .setting
            .as_ref()
            .filter(|first| first.values().eq(setting.values()));
        match first {
            Some(first) if first != setting => return Ok(()),
            Some(_) => {}
            None => (self.setting, self.number) = (Some(setting.clone()), self.number + 1),
        }
        let trial = &report.trials()[0];
        let case = file
            .cases()
            .iter()
            .position(|(name, _)| *name == trial.case);
        let method = file
            .methods()
            .iter()
            .position(|entrant| entrant.label() == trial.label);
        let is_drawn = trial
            .result
            .as_ref()
            .is_ok_and(|outcome| !matrices(&outcome.point).is_empty());
        let (Some(case), Some(method), true) = (case, method, is_drawn) else {
            return Ok(());
        };
        let key = (self.number, case);
        let place = self.figures.iter().position(|(known, _)| *known == key);
        if method >= MOST_METHODS || place.is_none() && self.figures.len() >= MOST_PROBLEMS {
            self.is_short = true;
            return Ok(());
        }
        let (mut stem, mut title) = (format!("case-{}", case + 1), format!("Case {}", trial.case));
        if setting.values().next().is_some() {
            stem += &format!("-sweep-{}", self.number);
            title += &format!(", {setting}");
        }
        let begun = place.map(|place| self.figures.remove(place).1);
        let (staging, file, report) = (staging.clone(), file.clone(), report.clone());
        let job = move || -> Result<Figures> {
            let start = &file.cases()[case].1;
            let begin = || {
                Figures::new(
                    &staging,
                    stem,
                    &title,
                    file.solution().as_ref(),
                    start.point(),
                )
            };
            let mut figures = begun.map_or_else(begin, Ok)?;
            let trial = &report.trials()[0];
            if let Ok(outcome) = &trial.result {
                let name = format!("method-{}", method + 1);
                figures.add(&staging, &name, &outcome.point, |gallery, file, picture| {
                    gallery.add_run(trial, file, picture)
                })?;
            }
            Ok(figures)
        };
        // After a signal the figure may be left behind, which loses no run.
        if let Ok(figures) = watch.attend(None, REPORTING, job) {
            self.figures.push((key, figures?));
        }
        Ok(())
    }

    /// Writes the figures, and `pictures.txt`, which says of each picture if it is clipped or scaled.
    pub fn write(self, staging: &Staging, report: &Report<()>) -> Result<()> {
        for (name, gallery) in self
            .figures
            .iter()
            .flat_map(|(_, figures)| &figures.galleries)
        {
            staging.write(&format!("{name}.svg"), &gallery.svg())?;
            staging.write(&format!("{name}.tex"), &gallery.latex(report))?;
        }
        let notes: Vec<String> = self
            .figures
            .into_iter()
            .flat_map(|(_, figures)| figures.notes)
            .collect();
        if let Some(first) = notes.first() {
            staging.write("pictures.txt", &(notes.join("\n") + "\n"))?;
            show_notes(&[match notes.len() {
                1 => first.clone(),
                count => format!("{first} (pictures.txt has all {count} such notes)"),
            }]);
        }
        if self.is_short {
            show_notes(&[format!(
                "pictures are drawn for the first {MOST_PROBLEMS} cases and settings, and the first {MOST_METHODS} methods; runs.json has every result"
            )]);
        }
        Ok(())
    }
}
