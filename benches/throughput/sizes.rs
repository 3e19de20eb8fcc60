//! Each kind of input at the most that people bring, and at ten times that.

use std::fs;

use crate::processes::watch_run;
use crate::{Outcome, Row};

/// What grows, how many are usual, and the files of a server that has so many.
type Input = (&'static str, usize, fn(usize) -> Vec<(&'static str, String)>);

const INPUTS: [Input; 9] = [
    ("Lua functions", 3_000, |n| script(&lines(n, |it| format!("function F{it}() end")), "")),
    ("timers", 2_000, |n| script("", &format!("for n = 1, {n} do timer(n % 900, 'Again') end"))),
    ("console lines", 100_000, |n| script("", &format!("for n = 1, {n} do cprint('a') end"))),
    ("custom variables", 1_000, |n| {
        script("", &format!("for n = 1, {n} do add_var('v' .. n, 1) get_var(0, '$v' .. n) end"))
    }),
    ("events", 500, |n| {
        vec![("sapp/events.txt", lines(n, |it| format!("event_alive $kills>{it} 'say $n a'")))]
    }),
    ("custom commands", 500, |n| {
        let events = lines(n, |it| format!("event_start 'c{it}'"));
        vec![
            ("sapp/commands.txt", lines(n, |it| format!("c{it} 'pl'"))),
            ("sapp/events.txt", events),
        ]
    }),
    ("address bans", 5_000, |n| {
        vec![("sapp/ipbans.txt", lines(n, |it| format!("a:10.{}.{}.1/32:b:0", it / 256, it % 256)))]
    }),
    ("Megalo aliases", 2_000, |n| {
        vec![("s.lua", lines(n, |it| format!("alias a{it} = global.number[0]")) + "do a1 += 1 end")]
    }),
    ("ground cells", 10_000, |n| {
        let side = (n as f32).sqrt();
        let map = "spawn = [{ at = [0, 0] }]\nground.hills = 0.5\n";
        let ground = format!("ground.min = [-{side}, -{side}]\nground.max = [{side}, {side}]");
        vec![("bloodgulch.toml", format!("{map}{ground}"))]
    }),
];

fn lines(count: usize, line: fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn script(top: &str, on_load: &str) -> Vec<(&'static str, String)> {
    let head = "api_version = '1.12.0.0' function Again() return true end";
    vec![("s.lua", format!("{head}\n{top}\nfunction OnScriptLoad() {on_load} end"))]
}

pub fn tenfold() -> Outcome<Vec<Row>> {
    let mut rows = Vec::new();
    for (name, usual, files) in INPUTS {
        let run = |count| {
            let folder = tempfile::tempdir()?;
            fs::create_dir(folder.path().join("sapp"))?;
            for (file, text) in script("", "").into_iter().chain(files(count)) {
                fs::write(folder.path().join(file), text)?;
            }
            watch_run(folder.path(), "s.lua --maps . --variant slayer --bots 4 --seconds 60")
        };
        let (large, small) = (run(usual * 10)?, run(usual)?);
        let work = format!("{} {name} / {usual}", usual * 10);
        rows.push(Row::of(work, [large.0, small.0], 12.0));
        rows.push(Row::of_memory("their peak memory", [large.1, small.1], 12.0));
    }
    Ok(rows)
}
