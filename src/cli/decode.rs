//! `stripelab decode`. The JSON's fields are a contract with outside scripts.

use anyhow::{Error, Result, bail};
use serde_json::json;

use super::args::Decode;
use super::terminal::{Bar, complain, say};
use crate::camera::captures::{self, Decoded, Finding};
use crate::formats::captures::{Captures, write_maps};
use crate::formats::report::{self, Study};
use crate::preset::Preset;
use crate::{files, words};

fn decode(args: &Decode) -> Result<Decoded> {
    let plan = Preset::open(&args.preset)?.plan();
    let frames = Captures::open(&args.captures).map_err(Error::msg)?;
    frames.note.iter().for_each(|note| complain("note", note));
    let decoded = if let Some(path) = &args.report {
        let study = Study::new(&plan, &frames, &Bar::new().counting("frames")).map_err(Error::msg)?;
        let [preset, source] = [&args.preset, &args.captures].map(|path| files::name_of(path));
        complain("note", &report::write(&study, &preset, &source, path)?);
        study.decoded
    } else {
        captures::decode(&plan, &frames, &Bar::new().counting("frames")).map_err(Error::msg)?
    };
    if let Some(folder) = args.output.as_ref().filter(|_| !decoded.maps.is_empty()) {
        complain("note", &write_maps(&decoded, folder)?);
    }
    Ok(decoded)
}

pub fn finding_json(finding: &Finding) -> serde_json::Value {
    let Finding { kind, severity, frames, message, timing_error } = finding;
    let timing_error_us = timing_error.map(crate::timing::Time::as_micros_f64);
    json!({ "kind": kind, "severity": severity, "frames": frames, "message": message, "timing_error_us": timing_error_us })
}

pub fn run(args: &Decode) -> Result<()> {
    let decoded = match decode(args) {
        Err(error) if args.json => {
            say(&format!(
                "{:#}",
                json!({ "ok": false, "decoded": 0.0, "gamma": null, "findings": [], "error": error.to_string() })
            ))?;
            bail!(error);
        }
        other => other?,
    };
    if args.json {
        let not_checked =
            decoded.not_checked.iter().map(|(kind, reason)| json!({ "kind": kind, "reason": reason }));
        let report = json!({
            "ok": decoded.fault().is_none(),
            "decoded": decoded.decoded,
            "gamma": decoded.gamma.map(|gamma| (gamma * 1e3).round() / 1e3),
            "findings": decoded.findings.iter().map(finding_json).collect::<Vec<_>>(),
            "response": decoded.response.iter().map(|(level, share)| json!({ "level": level, "share": share })).collect::<Vec<_>>(),
            "not_checked": not_checked.collect::<Vec<_>>(),
        });
        say(&format!("{report:#}"))?;
    } else {
        let verdict = if decoded.fault().is_none() { "No fault was found" } else { "The scan has faults" };
        let mut lines = vec![format!(
            "{verdict}. {}% of the {} pixels decode.",
            words::decimal(100.0 * decoded.decoded, 1),
            decoded.size
        )];
        lines.extend(
            decoded
                .response
                .iter()
                .map(|(level, share)| format!("Level {level:3} gives {:5.1}%", 100.0 * share)),
        );
        lines.extend(decoded.gamma.map(|gamma| format!("Gamma: {}", words::decimal(gamma, 2))));
        lines.extend(decoded.findings.iter().map(|finding| {
            format!("{} ({}): {}", finding.severity.word(), finding.kind.name(), finding.message)
        }));
        lines.extend(
            decoded
                .not_checked
                .iter()
                .map(|(kind, reason)| format!("not checked ({}): {reason}", kind.name())),
        );
        say(&lines.join("\n"))?;
    }
    decoded.fault().map_or(Ok(()), |fault| bail!(fault.message.clone()))
}
