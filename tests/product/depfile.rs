//! The depfile, under make and under ninja.

use crate::support::{Folder, tool};

/// A folder that builds `out.ncl` from a document which imports this file, and logs each build.
fn importing(name: &str) -> Folder {
    let folder = Folder::new();
    point_at(&folder, name);
    folder.write("elastime.toml", "");
    let command = "elastime build a.ncl -o out.ncl --depfile out.d && echo >> log";
    folder.write("Makefile", format!("out.ncl: a.ncl\n\t{command}\n-include out.d\n"));
    folder.write(
        "build.ninja",
        format!("rule fit\n  command = {command}\n  depfile = out.d\nbuild out.ncl: fit a.ncl\n"),
    );
    folder
}

fn point_at(folder: &Folder, name: &str) {
    let url: String = name.bytes().map(|byte| format!("%{byte:02x}")).collect();
    folder.write(name, "<ncl><head><connectorBase/></head></ncl>");
    folder.write(
        "a.ncl",
        format!("<ncl><head><connectorBase><importBase alias='c' documentURI='{url}'/></connectorBase></head></ncl>"),
    );
}

/// Whether the builder builds again, when all but one file are older than the output.
fn builds_after_touching(folder: &Folder, builder: &str, touched: Option<&str>) -> bool {
    folder
        .shell("find . -maxdepth 1 -type f ! -name 'out.*' ! -name '.ninja*' -exec touch -d '-1 hour' {} +; rm -f log")
        .exits(0);
    if let Some(name) = touched {
        let later = std::time::SystemTime::now() + std::time::Duration::from_secs(2);
        std::fs::File::options().append(true).open(folder.path(name)).unwrap().set_modified(later).unwrap();
    }
    folder.shell(builder).exits(0);
    folder.path("log").exists()
}

fn builders() -> impl Iterator<Item = &'static str> {
    ["make", "ninja"].into_iter().filter(|builder| tool(builder).is_some())
}

#[test]
fn a_change_of_any_input_builds_again_and_nothing_else_does() {
    for builder in builders() {
        for name in ["my base.ncl", "$5 #1.ncl", "a:b.ncl", "für (neu) [2], @home+{x}!.ncl"] {
            let folder = importing(name);
            assert!(builds_after_touching(&folder, builder, None), "{builder}: {name}");
            assert!(!builds_after_touching(&folder, builder, None), "{builder}: {name}");
            for touched in [name, "elastime.toml"] {
                assert!(builds_after_touching(&folder, builder, Some(touched)), "{builder}: {touched}");
            }
        }
    }
}

#[test]
fn an_import_of_any_name_can_be_changed_and_renamed() {
    for builder in builders() {
        for odd in " #$%&'\"()*:;<=>?[\\]^`|~\t".chars() {
            let name = format!("b{odd}c.ncl");
            let folder = importing(&name);
            folder.shell(builder).exits(0);
            assert!(builds_after_touching(&folder, builder, Some(&name)), "{builder}: {name}");
            std::fs::remove_file(folder.path(&name)).unwrap();
            point_at(&folder, "renamed.ncl");
            assert!(builds_after_touching(&folder, builder, None), "{builder}: {name}");
            assert!(!builds_after_touching(&folder, builder, None), "{builder}: {name}");
        }
    }
}
