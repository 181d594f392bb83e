//! Signage on the calendar.

mod page;
mod players;
mod schedule;

/// A container that is open between two times of day.
fn daily(id: &str, from: &str, to: &str, content: &str) -> String {
    let [begin, end] = [from, to].map(|time| format!("wallclock(R/2026-01-01T{time}/P1D)"));
    format!("<par id='{id}' begin='{begin}' end='{end}'>{content}</par>")
}

/// An endless loop of stills in the region `main`, each with its id and its seconds.
fn playlist(stills: &[(&str, u32)]) -> String {
    let still = |(id, seconds): &(&str, u32)| format!("<img id='{id}' src='{id}.png' region='main' dur='{seconds}s'/>");
    format!("<seq repeatCount='indefinite'>{}</seq>", stills.iter().map(still).collect::<String>())
}
