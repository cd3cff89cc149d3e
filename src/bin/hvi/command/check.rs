//! `hvi check`.

use super::progress::Progress;
use super::watch::{WORKING, Watch};
use super::{Answer, Input, Result};
use hilbert_vi::file::{Check, FORMAT, Verdict};
use serde_json::json;

pub fn run(input: &Input, json: bool, watch: &Watch) -> Result<Answer> {
    let file = input.read(watch)?;
    let (sender, finished) = std::sync::mpsc::channel::<Check>();
    let mut checks = Vec::new();
    let mut progress = Progress::new("{spinner} {msg}: {human_pos} done, {elapsed}");
    let mut collect = || {
        for check in finished.try_iter() {
            if !json {
                progress.clear();
                let line = format!("{:8}{}: {}\n", check.verdict, check.name, check.detail);
                watch.print(crate::printable(&line));
            }
            checks.push(check);
        }
        progress.show("checks", checks.len());
    };
    // The work has no deadline of its own, since a sample that was cut short would look like a failure.
    let job = move || file.check_each(|check| drop(sender.send(check)));
    let ending = watch.attend_with(watch.due, WORKING, job, &mut collect);
    collect();
    let cut = match ending {
        Ok(result) => result.map(|()| None)?,
        Err(status) => Some(status),
    };
    let has_failed = checks.iter().any(|check| check.verdict == Verdict::Fails);
    let success = !has_failed && cut.is_none();
    if json {
        let checks: Vec<_> = checks
            .iter()
            .map(|check| json!({ "check": check.name, "status": check.verdict.to_string(), "detail": check.detail }))
            .collect();
        let stopped = cut.map(|status| status.to_string());
        let answer =
            json!({ "format": FORMAT, "passed": success, "stopped": stopped, "checks": checks });
        return Ok(Answer::new(format!("{answer}\n"), success));
    }
    let verdict = match (has_failed, cut) {
        (true, _) => "A check failed.\n",
        (false, None) => "No check failed. Samples can refute a law, and never prove it.\n",
        (false, Some(_)) => "",
    };
    let rest = cut.map(|status| {
        format!(
            "{status}: stopped with {} checks done, and others not made.\n",
            checks.len()
        )
    });
    Ok(Answer::new(
        verdict.to_owned() + &rest.unwrap_or_default(),
        success,
    ))
}
