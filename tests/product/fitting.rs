//! What `build` says besides its changes.

use crate::support::{Folder, smil};

#[test]
fn a_flag_that_does_nothing_says_why() {
    let folder = Folder::new();
    let slides = "<img id='a' src='a.png' dur='4s'/><img id='b' src='b.png' dur='4s'/><img id='c' src='c.png'/>";
    folder.write("a.smil", smil(&format!("<par>{slides}</par>")));
    for (flags, reason) in [
        ("--sync par", "its children end together already"),
        ("--sync body", "`sync` is for a `par` or a context"),
        ("--flex img=10%", "nothing asks for another length"),
        ("--flex #c=10% --duration 4s", "nothing that it names plays with a duration that can change"),
        ("--flex #a=10% --duration 4s", "what is asked for holds without that"),
        ("--ripple par --flex img=50% --duration 5s", "no offset, end or delay in it has anything to follow"),
        ("--set #a=false", "no element of this name has an `expr`"),
    ] {
        folder.run(&format!("build a.smil --format short {flags}")).exits(0).says(reason);
    }
}

#[test]
fn what_a_fit_had_to_settle_for_is_noted() {
    let folder = Folder::new();
    let monday = "<img id='monday' src='m.png' dur='10s' expr='adapi-weekday()=1'/>";
    folder
        .write("expr.smil", smil(&format!("<seq repeatCount='indefinite'><img src='a.png' dur='40s'/>{monday}</seq>")));
    folder.run("build expr.smil --duration 1m").exits(0).says("that lasts 60s, and one without it 48s");
    folder.write("grid.smil", smil("<video src='v.mp4' clipEnd='14.52s'/><img src='a.png' dur='30s'/>"));
    folder.run("build grid.smil --duration 1m --grid 1s").exits(0).says("45.48s for `a.png` is off the grid of 1s");
    folder.run("fix grid.smil --duration 110%").exits(2).says("give a time");
}

#[test]
fn a_length_that_does_not_divide_gets_one_that_does() {
    let folder = Folder::new();
    folder.write("a.smil", smil("<img src='a.png' dur='10s' repeatCount='3'/>"));
    folder.run("build a.smil --duration 40s").exits(1).says("`--duration 39.999s`");
    folder.run("build a.smil --duration 39.999s").exits(0).says("13.333s");
}
