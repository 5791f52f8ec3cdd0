//! The report on a set of captures: one HTML file, with its pictures inside.

mod study;

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
pub use study::{Layer, Picture, Study};

use crate::{files, words};

const MAP_SIDE: usize = 640;
const FRAME_SIDE: usize = 240;
/// Later frames are listed without pictures.
const MOST_PICTURED: usize = 128;
const STYLE: &str = "body{font:15px/1.5 system-ui,sans-serif;max-width:70em;margin:2em auto;padding:0 1em}\
    figure{display:inline-block;vertical-align:top;width:min(33em,100%);margin:0 1em 1em 0}\
    figure img{width:100%}img{outline:1px solid #bbb}td,th{text-align:left;padding:.2em 1em .2em 0}";

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn image(study: &Study, layer: Layer, longest: usize) -> Result<String, png::EncodingError> {
    let Picture { size, pixels } = study.picture(layer, longest);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width as u32, size.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(format!(
        "<img alt=\"{}\" src=\"data:image/png;base64,{}\">",
        layer.title(),
        BASE64_STANDARD.encode(bytes)
    ))
}

fn diagnosis(study: &Study) -> Vec<String> {
    let decoded = &study.decoded;
    let mut lines = Vec::new();
    for finding in &decoded.findings {
        lines.push(format!("<h2>{:?} ({})</h2>", finding.kind, finding.severity.word()));
        lines.push(format!("<p>{}</p>", escaped(&finding.message)));
        if !finding.frames.is_empty() {
            lines.push(format!("<p>Frames: {}</p>", words::list(&finding.frames)));
        }
    }
    if !decoded.not_checked.is_empty() {
        lines.push("<h2>Not checked</h2>".to_owned());
    }
    for (kind, reason) in &decoded.not_checked {
        lines.push(format!("<p><b>{kind:?}</b>: {}</p>", escaped(reason)));
    }
    if !decoded.response.is_empty() {
        lines.push("<h2>Response</h2><table><tr><th>Level<th>Share of white less black".to_owned());
        let row = |(level, share): &(u8, f64)| format!("<tr><td>{level}<td>{:.1}%", 100.0 * share);
        lines.extend(decoded.response.iter().map(row));
        lines.push("</table>".to_owned());
    }
    lines
}

fn html(study: &Study, preset: &str, source: &str) -> Result<String, png::EncodingError> {
    let mut lines = vec![
        format!("<!DOCTYPE html><html lang=\"en\"><meta charset=\"utf-8\"><style>{STYLE}</style>"),
        format!("<title>Captures: {}</title><h1>{}</h1>", escaped(source), study.verdict()),
        format!("<p>Preset: {}<br>Captures: {}<br>{}</p>", escaped(preset), escaped(source), study.summary()),
    ];
    lines.extend(diagnosis(study));
    lines.push("<h2>Maps</h2>".to_owned());
    for layer in study.layers() {
        let (image, title, caption) = (image(study, layer, MAP_SIDE)?, layer.title(), study.caption(layer));
        lines.push(format!("<figure>{image}<figcaption><b>{title}</b>. {caption}.</figcaption></figure>"));
    }
    lines.push("<h2>Frames</h2>".to_owned());
    if study.names.len() > MOST_PICTURED {
        lines.push(format!("<p>The first {MOST_PICTURED} have pictures.</p>"));
    }
    lines.push("<table>".to_owned());
    for frame in 0..study.names.len() {
        lines.push("<tr>".to_owned());
        for layer in [Layer::Frame(frame), Layer::Pattern(frame)] {
            let image = if frame < MOST_PICTURED { image(study, layer, FRAME_SIDE)? } else { String::new() };
            lines.push(format!("<td>{image}<td>{}", escaped(&study.caption(layer))));
        }
    }
    lines.push("</table></html>\n".to_owned());
    Ok(lines.join("\n"))
}

/// `preset` and `source` name what was projected and where the frames came from.
pub fn write(study: &Study, preset: &str, source: &str, path: &Path) -> anyhow::Result<String> {
    files::write(path, html(study, preset, source)?.as_bytes())?;
    Ok(format!("Wrote the report to {}.", path.display()))
}
