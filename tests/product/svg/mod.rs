//! SVG animation.

mod browsers;
mod mending;
mod pace;

use elastime::{Code, Compiler, Extent, Memory, Settings, Time, Timeline, View};

/// Animations that name no attribute get one.
fn svg(animations: &str) -> String {
    let filled = animations
        .replace("<set ", "<set attributeName='x' to='1' ")
        .replace("<animate ", "<animate attributeName='x' by='1' ");
    let animations = if animations.contains("attributeName") { animations } else { &filled };
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg"><rect id="other"/><rect>{animations}</rect></svg>"#)
}

fn compiler(text: &str, settings: Settings) -> Compiler {
    Compiler::new(Memory::default().with("a.svg", text), settings)
}

fn codes(text: &str) -> Vec<Code> {
    compiler(text, Settings::default()).check("a.svg").unwrap().diagnostics().map(|finding| finding.code).collect()
}

fn until(text: &str, seconds: i64) -> Timeline {
    let mut settings = Settings::default();
    settings.until = Some(Time::from_nanos(seconds * 1_000_000_000));
    compiler(text, settings).timeline("a.svg", View::Written).unwrap()
}

fn seconds(extent: Extent) -> f64 {
    if let Extent::At(time) = extent { time.seconds() } else { f64::INFINITY }
}
