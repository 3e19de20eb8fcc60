//! The manual's examples run as they are written, and its links lead somewhere.

use std::fs;
use std::path::Path;

use crate::support::{Folder, REPOSITORY, on, sappsim_in};

fn pages() -> Vec<String> {
    let listed = ["docs", "docs/reference"].into_iter().flat_map(|folder| {
        let entries = fs::read_dir(Path::new(REPOSITORY).join(folder)).unwrap().flatten();
        entries.map(move |entry| format!("{folder}/{}", entry.file_name().display()))
    });
    listed.filter(|page| page.ends_with(".md")).chain(["README.md".into()]).collect()
}

fn read(file: &str) -> String {
    fs::read_to_string(Path::new(REPOSITORY).join(file)).unwrap().replace("\r\n", "\n")
}

/// A page's fenced blocks in one language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let (text, opening) = (read(page), format!("{language}\n"));
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(&opening).map(String::from)).collect()
}

/// The example mods, and `files` beside them.
fn mod_with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    for file in fs::read_dir(format!("{REPOSITORY}/scripts")).unwrap().flatten() {
        let copy = folder.0.path().join(file.file_name());
        if !copy.exists() {
            fs::copy(file.path(), copy).unwrap();
        }
    }
    folder
}

#[track_caller]
fn assert_passes(folder: &Folder, arguments: &str) -> String {
    let ran = folder.run(arguments);
    assert_eq!(ran.code, 0, "{arguments}: {}{}", ran.stdout, ran.stderr);
    ran.stdout
}

#[test]
fn the_tutorial_goes_as_it_says() {
    let folder = Folder::with::<&str>(&[]);
    let mut codes = Vec::new();
    for block in read("docs/tutorial.md").split("```").skip(1).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap();
        if let Some(file) = kind.strip_prefix("lua ") {
            folder.write(file, text);
        } else {
            codes.push(assert_session(&folder, text));
        }
    }
    assert_eq!(codes, [1, 1, 0, 0, 0]);
    folder.write("heal.lua", on("KILL", ""));
    assert_eq!(folder.run("test spec/heal_spec.lua").code, 1);
}

/// Runs the command of a `console` block, which must print its other lines in order. Gives the exit code.
#[track_caller]
fn assert_session(folder: &Folder, session: &str) -> i32 {
    let (command, shown) = session.strip_prefix("$ sappsim ").unwrap().split_once('\n').unwrap();
    let ran = folder.run(command);
    let mut printed = ran.stdout.lines();
    assert!(shown.lines().all(|line| printed.any(|it| it == line)), "{}", ran.stdout);
    ran.code
}

#[test]
fn the_readme_shows_a_real_finding() {
    let folder = Folder::with(&[("heal.lua", &blocks("docs/tutorial.md", "lua heal.lua")[0])]);
    assert_eq!(assert_session(&folder, &blocks("README.md", "console")[0]), 1);
}

#[test]
fn the_readme_shows_a_real_difference() {
    let script = read("scripts/bounty.lua");
    let folder = Folder::with(&[("scripts/bounty.lua", &script)]);
    folder.commit();
    folder.write("scripts/bounty.lua", script.replace("< item.price", "<= item.price"));
    assert_eq!(assert_session(&folder, &blocks("README.md", "console")[1]), 1);
}

#[test]
fn every_spec_passes() {
    let docs = pages().into_iter().filter(|page| page != "README.md");
    let specs: Vec<_> = docs.flat_map(|page| blocks(&page, "lua")).collect();
    assert!(specs.len() >= 4);
    for spec in specs {
        let folder = mod_with(&[("shown_spec.lua", &spec)]);
        assert!(assert_passes(&folder, "test shown_spec.lua").contains("1 passed"));
    }
}

#[test]
fn each_wrong_example_gets_its_warning_and_no_right_one_gets_any() {
    let page = read("docs/warnings.md");
    let kinds: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("### ")).collect();
    let mut files = Vec::new();
    for side in ["wrong", "right"] {
        let examples = blocks("docs/warnings.md", &format!("lua {side}"));
        assert_eq!(examples.len(), kinds.len());
        for (kind, code) in kinds.iter().zip(examples) {
            let script = if code.starts_with("-- at the top level") {
                let has_loader = code.contains("OnScriptLoad");
                let loader = if has_loader { "" } else { "function OnScriptLoad() end" };
                format!("api_version = '1.12.0.0' {loader}\n{code}")
            } else {
                on("COMMAND", &code).replace("(id, other)", "(id, text)")
            };
            files.push((format!("{side}/{kind}.lua"), script));
        }
    }
    let files: Vec<_> = files.iter().map(|(name, script)| (name.as_str(), script)).collect();
    let report = Folder::with(&files).run("check . --format json").json();
    for script in report["scripts"].as_array().unwrap() {
        let path = script["path"].as_str().unwrap();
        let expected = path.strip_prefix("wrong/").and_then(|it| it.strip_suffix(".lua"));
        let findings = script["findings"].as_array().unwrap().iter();
        let found =
            findings.map(|it| it["kind"].as_str().unwrap()).filter(|&kind| kind != "unreached");
        assert_eq!(found.collect::<Vec<_>>(), Vec::from_iter(expected), "{script}");
    }
    assert_eq!(report["passed"], files.len());
}

#[test]
fn every_file_is_read() {
    let [config, map, side] =
        ["ci", "maps", "megalo"].map(|page| blocks(&format!("docs/{page}.md"), "toml").remove(0));
    let folder = mod_with(&[
        ("sappsim.toml", &config),
        ("maps/arena.toml", &map),
        ("shown.variant.toml", &side),
        ("shown.rvt", &blocks("docs/megalo.md", "megalo")[0]),
        ("common/aliases.rvt", r#"for each object with label "hill" do end"#),
        ("server/dev_data/scripts/motto.csc", &blocks("docs/blamite.md", "lisp")[0]),
        ("server/init.txt", "motto"),
    ]);
    assert_passes(&folder, "check bounty.lua --effort 0");
    assert!(assert_passes(&folder, "run shown.rvt --seconds 1").contains("Never give up"));
}

#[test]
fn every_command_line_is_understood() {
    for block in pages().iter().flat_map(|page| blocks(page, "sh")) {
        for line in block.lines().filter_map(|line| line.strip_prefix("sappsim ")) {
            let arguments = line.split(" > ").next().unwrap();
            // The others name the reader's own files, or run until they are stopped.
            let is_runnable = arguments.contains(" scripts/") && !arguments.contains("baseline");
            let suffix = if is_runnable { "" } else { " --help" };
            let ran = sappsim_in(REPOSITORY, &format!("{arguments}{suffix}"));
            assert_eq!(ran.code, 0, "{line}: {}", ran.stderr);
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let kept = |it: &char| it.is_alphanumeric() || " -_".contains(*it);
        heading.trim().to_lowercase().chars().filter(kept).collect::<String>().replace(' ', "-")
    };
    for page in pages() {
        let text = read(&page);
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let own = Path::new(REPOSITORY).join(&page);
            let target = if file.is_empty() { own } else { own.with_file_name(file) };
            let has_section = || {
                let text = fs::read_to_string(&target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                headings.any(|line| anchor(line.trim_start_matches('#')) == section)
            };
            assert!(target.exists() && (section.is_empty() || has_section()), "{page}: {link}");
        }
    }
}
