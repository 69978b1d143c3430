//! Guesses what a misspelt name was meant to be.

/// "did you mean …?", if a candidate is close to `name`. Of equally close ones, the first in
/// alphabetical order is offered, so the candidates may come in any order.
pub fn similar<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let length = name.chars().count();
    let tolerance = (length / 3).min(3);
    let lower = name.to_lowercase();
    let distance = |candidate: &'a str| {
        let is_near = length <= 64 && candidate.chars().count().abs_diff(length) <= tolerance;
        let distance = is_near.then(|| strsim::osa_distance(&lower, &candidate.to_lowercase()))?;
        (distance <= tolerance && candidate != name).then_some((distance, candidate))
    };
    let (_, closest) = candidates.into_iter().filter_map(distance).min()?;
    Some(format!("did you mean `{closest}`?"))
}

/// "`a`, `b` and `c`"
pub fn listed<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// "1 field", "2 fields"
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
