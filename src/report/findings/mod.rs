//! One small renderer for each format of findings.

mod digest;
mod fingerprint;
mod github;
mod json;
mod pretty;
mod sarif;

use super::Report;

/// A form of findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// With the source, for people
    #[default]
    Pretty,
    /// One line each
    Short,
    /// For programs
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
}

impl Report {
    /// The findings as text. Only the pretty format has colour.
    pub fn render(&self, format: Format, has_colour: bool) -> String {
        match format {
            Format::Pretty => self.diagnostics().map(|diagnostic| pretty::render(diagnostic, has_colour)).collect(),
            Format::Short => self
                .diagnostics()
                .map(|it| format!("{}: {}[{}]: {}\n", it.location, it.code.severity(), it.code, it.message))
                .collect(),
            Format::Json => json::render(self),
            Format::Sarif => sarif::render(self),
            Format::Github => self.diagnostics().map(github::render).collect(),
        }
    }
}
