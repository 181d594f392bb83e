//! The tables of `docs/performance.md`. Name some to run only those: `cargo bench -- linear documents`.
//!
//! `ELASTIME_SEED` picks other instances.

mod discrete;
mod documents;
mod editor;
mod instances;
mod linear;
mod measure;
mod signage;
mod subtitles;

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let tables: [(&str, fn()); 10] = [
        ("linear", linear::beside_lemon),
        ("incremental", linear::incremental),
        ("discrete", discrete::beside_cp_sat),
        ("published", discrete::beside_published_methods),
        ("large", discrete::large_instances),
        ("documents", documents::beside_xmllint),
        ("growth", documents::growth),
        ("editor", editor::keystrokes),
        ("subtitles", subtitles::beside_greedy),
        ("signage", signage::a_year),
    ];
    for (name, print) in
        tables.into_iter().filter(|table| wanted.is_empty() || wanted.iter().any(|name| name == table.0))
    {
        println!("\n## {name}\n");
        print();
    }
}
