//! `stripelab check`. The JSON's fields are a contract with outside scripts.

use std::path::Path;

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::terminal::say;
use crate::camera::sync::SyncAnalysis;
use crate::pattern::proof::{self, Proof};
use crate::pattern::recognise::Set;
use crate::preset::Preset;
use crate::projector::{Plan, Problem};
use crate::words;

pub fn run(path: &Path, as_json: bool) -> Result<()> {
    let preset = match Preset::open(path) {
        Ok(preset) => preset,
        Err(error) if as_json => {
            let problem = json!({ "severity": "error", "message": error.to_string(), "fix": null });
            say(&format!(
                "{:#}",
                json!({ "ok": false, "problems": [problem], "patterns": 0, "pattern_rate_hz": 0.0, "upload_bytes": 0 })
            ))?;
            bail!(error);
        }
        Err(error) => bail!(error),
    };
    let plan = preset.plan();
    let proofs = plan.proofs();
    let sync = preset.camera.map(|camera| SyncAnalysis::new(&plan, &camera));
    let problems = plan.problems_with(&proofs, sync.as_ref().map_or(&[], |sync| &sync.problems));
    say(&if as_json {
        format!("{:#}", report(&plan, &problems, &proofs))
    } else {
        text(&plan, &problems, &proofs)
    })?;
    match plan.first_error() {
        Some(error) => bail!("{} cannot run. {}", path.display(), error.message),
        None => Ok(()),
    }
}

fn text(plan: &Plan, problems: &[Problem], proofs: &[Proof]) -> String {
    let patterns = plan.count_in_words();
    let mut lines = vec![
        format!("{}: {patterns} at {} Hz", plan.model.title, words::decimal(plan.rate_hz, 1)),
        if plan.model.has_wire() {
            format!("Upload: {}", plan.program.cost())
        } else {
            format!("Upload: none. The video output plays it at {}", plan.canvas.size)
        },
    ];
    for proof in proofs {
        lines.push(proof.headline());
        lines.extend(proof.named_sets(&plan.slots).map(|(patterns, name)| format!("  {patterns}: {name}")));
        lines.extend(proof.figures().iter().map(|(name, value)| format!("  {name}: {value}")));
        lines.extend(proof.remarks.iter().map(|remark| format!("  {remark}")));
    }
    lines.extend(problems.iter().map(|problem| format!("{}: {}", problem.severity.word(), problem.message)));
    lines.extend(plan.first_error().is_none().then(|| "It can run.".to_owned()));
    lines.join("\n")
}

pub fn problem_json(problem: &Problem) -> Value {
    json!({ "severity": problem.severity, "message": problem.message, "fix": problem.fix.as_ref().map(|fix| &fix.label) })
}

fn report(plan: &Plan, problems: &[Problem], proofs: &[Proof]) -> Value {
    let cost = plan.program.cost();
    let set =
        |set: &Set| json!({ "first": set.patterns.start, "count": set.patterns.len(), "name": set.name });
    let proof = |proof: &Proof| {
        json!({
            "axis": proof.axis,
            "ok": proof.failure.is_none(),
            "reason": proof.failure,
            "sets": proof.sets.iter().map(set).collect::<Vec<_>>(),
            "positions": proof.length,
            "cells": proof.cells,
            "colliding": proof.confused.iter().map(ExactSizeIterator::len).sum::<usize>(),
            "unambiguous_range_px": proof.range,
            "narrowest_stripe_px": proof.stripes.map(|widths| widths.narrowest),
            "widest_stripe_px": proof.stripes.map(|widths| widths.widest),
            "worst_phase_error_px": proof.phase_error,
            "blur_margin_px": proof.margins.map(|margins| margins.blur.value),
            "noise_margin_levels": proof.margins.map(|margins| margins.noise.value),
            "gamma_margin": proof.margins.map(|margins| margins.gamma.value),
        })
    };
    json!({
        "ok": plan.first_error().is_none(),
        "projector": plan.model.name,
        "problems": problems.iter().map(problem_json).collect::<Vec<_>>(),
        "patterns": plan.slots.len(),
        "pattern_rate_hz": plan.rate_hz,
        "upload_bytes": cost.bytes,
        "upload_writes": cost.writes,
        "upload_seconds": cost.time.as_secs_f64(),
        "led_currents": plan.program.led_currents().map(|leds| json!({ "driver": leds.driver, "codes": leds.codes, "milliamps": leds.milliamps })),
        "sampling": plan.canvas.diamond,
        "decode": proofs.iter().map(proof).collect::<Vec<_>>(),
        "decode_left_out": proof::left_out(&plan.slots, proofs),
    })
}
