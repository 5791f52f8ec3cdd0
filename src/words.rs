//! Small helpers for messages.

use std::fmt::Display;

/// "1 pattern", "2 patterns".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "a, b, c".
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// "pattern 3", "patterns 3, 4" or "patterns 3, 4, 5, 6 and 7 more".
pub fn patterns(numbers: &[usize]) -> String {
    match numbers {
        [one] => format!("pattern {one}"),
        _ if numbers.len() <= 5 => format!("patterns {}", list(numbers)),
        _ => format!("patterns {} and {} more", list(&numbers[..4]), numbers.len() - 4),
    }
}

/// A number with at most `places` decimals and no trailing zeros.
pub fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// `text` with a capital first letter and a closing full stop.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let mut result: String = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    if !result.ends_with(['.', '?']) {
        result.push('.');
    }
    result
}

/// Users' text on one line, so that it cannot leave a comment or steer a terminal.
pub fn one_line(text: &str) -> String {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    text.chars().map(|c| if breaks(c) { ' ' } else { c }).collect()
}

/// The start of a piece of input, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => one_line(&text[..cut]) + "…",
        None => one_line(text),
    }
}

/// A rough length of time: "0.1 s", "42 s", "3 min 20 s", "1 h 5 min".
pub fn duration(time: std::time::Duration) -> String {
    match time.as_secs_f64().round() as u64 {
        ..10 => format!("{} s", decimal(time.as_secs_f64().max(0.1), 1)),
        seconds @ ..90 => format!("{seconds} s"),
        seconds @ ..3600 if seconds % 60 == 0 => format!("{} min", seconds / 60),
        seconds @ ..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
    }
}

/// "155 bytes", "15.6 kB", "6.2 MB".
pub fn bytes(number: usize) -> String {
    match number {
        ..1000 => count(number, "byte"),
        1000..1_000_000 => format!("{} kB", decimal(number as f64 / 1e3, 1)),
        _ => format!("{} MB", decimal(number as f64 / 1e6, 1)),
    }
}

/// The words for those bits of a status byte that are set.
pub fn set_bits(byte: u8, words: &[(u8, &'static str)]) -> Vec<&'static str> {
    words.iter().filter(|(bit, _)| byte >> bit & 1 == 1).map(|(_, words)| *words).collect()
}

/// Whether a number is written like "1,000", which is one to some and a thousand to others.
pub fn is_ambiguous(number: &str) -> bool {
    number.split_once(',').is_some_and(|(whole, part)| {
        part.len() == 3 && whole.trim_start_matches(['-', '+']).starts_with(|digit| digit != '0')
    })
}

/// A signal as the vendors' guides name it. Presets and timeline files spell it shorter.
pub fn signal(name: &str) -> String {
    match name.split_once(' ') {
        Some((way @ ("Out" | "In"), number)) => format!("Trigger {} {number}", way.to_lowercase()),
        _ => name.to_owned(),
    }
}
