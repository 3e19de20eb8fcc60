//! Whole processes: specs against busted, long runs, and checking a corpus on one core and on two.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use sysinfo::{Pid, ProcessesToUpdate, System};

use crate::{Outcome, Row, best_of};

const SAPPSIM: &str = env!("CARGO_BIN_EXE_sappsim");
const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts");
const TEST: &str = "local server = sim.server{ scripts = { 'bounty.lua' } }
    local ada = server:join('Ada')
    server:wait(1)
    assert(ada:alive())";
const MAP_CYCLE: &str =
    "bloodgulch:ctf\nwizard:slayer\nchillout:king\nsidewinder:race\nprisoner:oddball";
const MAX_MEGABYTES: f64 = 64.0;

/// How long a command takes, and its output. It has to end with one of `codes`.
fn time(command: &mut Command, codes: &[i32]) -> Outcome<(Duration, Vec<u8>)> {
    let start = Instant::now();
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    match output.status.code().filter(|code| codes.contains(code)) {
        Some(_) => Ok((start.elapsed(), output.stdout)),
        None => Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}

pub fn specs() -> Outcome<Vec<Row>> {
    let path = env::var_os("PATH").unwrap_or_default();
    let busted =
        env::split_paths(&path).map(|folder| folder.join("busted")).find(|it| it.is_file());
    let busted = busted.ok_or("this needs busted and luajit (on Debian, lua-busted and luajit)")?;
    let folder = tempfile::tempdir()?;
    fs::copy(Path::new(EXAMPLES).join("bounty.lua"), folder.path().join("bounty.lua"))?;
    let rows = [(1, 1.0), (1000, 10.0)].into_iter().map(|(count, target)| {
        for (file, body) in [("own_spec.lua", TEST), ("empty_spec.lua", "")] {
            let spec = format!("for n = 1, {count} do it('test ' .. n, function() {body} end) end");
            fs::write(folder.path().join(file), spec)?;
        }
        let (mut own, mut other) = (Command::new(SAPPSIM), Command::new("luajit"));
        own.args(["test", "own_spec.lua"]).current_dir(&folder);
        other.arg(&busted).arg("empty_spec.lua").current_dir(&folder);
        let times = best_of(|| Ok([time(&mut own, &[0])?.0, time(&mut other, &[0])?.0]))?;
        Ok(Row::of(
            format!("a process of {count} of our tests / of busted's empty ones"),
            times,
            target,
        ))
    });
    rows.collect()
}

pub fn hours() -> Outcome<Vec<Row>> {
    let run = |seconds: u32| {
        watch_run(EXAMPLES.as_ref(), &format!("bounty.lua --bots 16 --seconds {seconds}"))
    };
    let (short, long) = (run(3600)?, run(36_000)?);
    Ok(vec![
        Row::of("10 hours of 16 bots / 1 hour", [long.0, short.0], 12.0),
        Row::of_memory("their peak memory / that of 1 hour", [long.1, short.1], 1.1),
        Row::of_memory("their peak memory / the limit", [long.1, MAX_MEGABYTES], 1.0),
    ])
}

/// 16 bots and every example in Lua go round a map cycle.
pub fn day() -> Outcome<Vec<Row>> {
    let folder = tempfile::tempdir()?;
    fs::create_dir_all(folder.path().join("sapp/lua"))?;
    let mut init = String::from("lua 1\nsapp_mapcycle 1\n");
    for name in ["blink", "bounty", "rebalance", "spawn_shield", "taxi"] {
        let copy = folder.path().join(format!("sapp/lua/{name}.lua"));
        fs::copy(format!("{EXAMPLES}/{name}.lua"), copy)?;
        init += &format!("lua_load {name}\n");
    }
    fs::write(folder.path().join("sapp/init.txt"), init + "mapcycle_begin")?;
    fs::write(folder.path().join("sapp/mapcycle.txt"), MAP_CYCLE)?;
    let run = |seconds: u32| watch_run(folder.path(), &format!("--bots 16 --seconds {seconds}"));
    let (short, long) = (run(2 * 3600)?, run(24 * 3600)?);
    Ok(vec![
        Row::of("24 hours of a map cycle / 2 hours", [long.0, short.0], 14.4),
        Row::of_memory("their peak memory", [long.1, short.1], 1.1),
    ])
}

/// The time and the peak resident megabytes of a `sappsim run` that has to succeed.
pub fn watch_run(folder: &Path, arguments: &str) -> Outcome<(Duration, f64)> {
    let start = Instant::now();
    let mut child = Command::new(SAPPSIM)
        .arg("run")
        .args(arguments.split(' '))
        .current_dir(folder)
        .stdout(Stdio::null())
        .spawn()?;
    let (id, mut system, mut peak) = (Pid::from_u32(child.id()), System::new()?, 0);
    while child.try_wait()?.is_none() {
        system.refresh_processes(ProcessesToUpdate::Some(&[id]), true);
        peak = system.process(id).map_or(peak, |process| process.memory().max(peak));
        thread::sleep(Duration::from_millis(2));
    }
    if !child.wait()?.success() {
        return Err("the run has failed".into());
    }
    Ok((start.elapsed(), peak as f64 / 1e6))
}

/// Checks the folder `SAPPSIM_CORPUS` under the root `SAPPSIM_CORPUS_ROOT`.
pub fn corpus() -> Outcome<Vec<Row>> {
    let named = |variable| env::var_os(variable).map(PathBuf::from);
    let Some(corpus) = named("SAPPSIM_CORPUS") else {
        println!("skipped  corpus: set SAPPSIM_CORPUS to a folder of scripts");
        return Ok(Vec::new());
    };
    let check = |jobs| {
        let mut command = Command::new(SAPPSIM);
        command.arg("check").arg(&corpus).args(["--format", "json", "--jobs", jobs, "--root"]);
        let (time, output) =
            time(command.arg(named("SAPPSIM_CORPUS_ROOT").unwrap_or(corpus.clone())), &[0, 1, 3])?;
        let report: serde_json::Value = serde_json::from_slice(&output)?;
        let scripts = report["scripts"].as_array().ok_or("the report lists no scripts")?;
        let lines: u64 = scripts.iter().filter_map(|script| script["lines_hit"].as_u64()).sum();
        Outcome::Ok((time, format!("{} scripts, {lines} lines run", scripts.len())))
    };
    let (two, one) = (check("2")?, check("1")?);
    Ok(vec![Row::of(
        format!("check with 2 jobs ({}) / 1 job ({})", two.1, one.1),
        [two.0, one.0],
        1.0 / 1.8,
    )])
}
