//! A program written against release 0.1: it names every path that the crate exported then, and
//! uses what could be reached through them. It must keep compiling as it stands.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

#[allow(unused_imports)]
use sappsim::{
    CheckOptions, Detail, Edition, Embedded, Finding, Hit, InputError, Kind, Language, Launch,
    Library, Lines, Live, Location, MAPS, MegaloOptions, Newcomer, Options, Output, Record,
    Severity, SideFile, Sim, Stall, TICKS_PER_SECOND, TestOptions,
    bench::{
        ApiCalls, Baseline, CallbackCost, Comparison, Match, NOTE, Pace, Report, ScriptCost,
        Thresholds, TickTimes, bench,
    },
    blamite::{
        CLEAR_COLOR, Color, Error, GLOBALS, Hsv, Result as SceneResult, Rotations, Runner,
        ScenarioScript, Scene, TAG_CLASSES, TICK_RATE, Tag, TagKind, Vec3, WorldObject,
        command_script::{Command, Ink, Mistake, parse},
    },
    check::{
        Acceptance, Reach, ScriptReport, Sighting, Skipped, Verdict, check, discover,
        discover_with, lua_string, review_command_scripts, review_server_files, server_folder,
    },
    describe,
    files::{has_extension, read, read_text},
    library,
    replay::{Recorder, Recording, page},
    reports::{Case, junit, lcov, script_annotations, test_annotation},
    set_stall_handler, set_time_limit,
    spec::{FileResults, Status, TestResult, discover as discover_specs, test as run_specs},
    stall_finding,
    stubs::{sapp as sapp_stubs, spec as spec_stubs},
    workers::{SUBCOMMAND, serve},
};

#[test]
fn a_program_drives_players_through_the_server() {
    let records = Rc::new(RefCell::new(Vec::new()));
    let heard = records.clone();
    let recorder = Rc::new(Recorder::default());
    let launch = Launch {
        recorder: Some(recorder.clone()),
        outside: Rc::new(()),
        ..Launch::new(move |record: Record| heard.borrow_mut().push(record))
    };
    let options = Options { variant: Some("slayer".into()), ..Options::default() };
    let sim = Sim::new(&Library::new(MAPS), &options, launch);
    sim.start_game().unwrap();

    let server = Rc::clone(&sim.server);
    let ada = sim.server.join(Newcomer { name: "Ada".into(), ..Newcomer::default() }).unwrap();
    let bot = sim.server.add_bot(Newcomer::default()).unwrap();
    sim.server.give_orders(bot, None);
    sim.server.hold(bot, Default::default());
    sim.tick(1);
    let head = sim.server.part_position(bot, Default::default()).unwrap();
    sim.server.warp(ada, sim.server.position(bot).unwrap() + head.normalize()).unwrap();
    sim.server.aim_at(ada, head).unwrap();
    let hit = Hit { tag: sim.damage_tag("weapons/pistol/bullet"), ..Hit::default() };
    sim.server.strike(Some(ada), bot, Hit { amount: Some(1.0), ..hit });
    assert!(sim.server.is_alive(bot));
    assert!(sim.server.strike_dead(Some(ada), bot, hit));
    assert_eq!(server.substitute("$name $kills", Some(ada)), "Ada 1");
    assert_eq!(server.with(|state| (state.tally.kills, state.players().count())), (1, 2));
    assert_eq!(server.with(|state| state.level.map.name.clone()), "bloodgulch");
    assert!(server.with(|state| state.memory.tags().globals().is_some()));
    assert!(!server.with_world(|world| world.has_orders(bot)));
    server.engine().kill(ada);
    server.console("sv_status");
    server.leave(ada);
    assert!(sim.scripts.memory_in_use().is_empty());

    drop(sim);
    assert!(page(vec![recorder.finish("a game".into(), false)]).contains("Ada"));
    let lines =
        records.take().into_iter().filter_map(|it| describe(&it.output, Detail::Everything));
    assert!(lines.into_iter().any(|line| line.contains("EVENT_KILL")));
}

#[test]
#[allow(clippy::type_complexity)]
fn the_functions_keep_their_signatures() {
    type Found = Result<(Vec<PathBuf>, Vec<Skipped>), InputError>;
    let _: fn(&[PathBuf], &Options, usize, fn(ScriptReport)) = |a, b, c, d| check(a, b, c, d);
    let _: fn(&[PathBuf], &Options, usize, fn(FileResults)) = |a, b, c, d| run_specs(a, b, c, d);
    let _: fn(&[PathBuf]) -> Found = discover;
    let _: fn(&[PathBuf], &Options) -> Found = discover_with;
    let _: fn(&[PathBuf]) -> Result<Vec<PathBuf>, InputError> = discover_specs;
    let _: fn(&Rc<Library>, &Options) -> Vec<ScriptReport> = review_server_files;
    let _: fn(&Rc<Library>, &Options, &[PathBuf]) -> Result<Report, InputError> = bench;
    let _: fn(&ScriptReport) -> (Case, &Lines) = |report| (report.into(), &report.lines);
    let _: fn(&TestResult) -> (Case, Option<String>) = |it| (it.into(), test_annotation(it));
    let _: fn(&Path) -> Result<String, InputError> = read_text;
    let _: fn(&Stall, u64) -> Finding = stall_finding;
    let _: fn(Duration) = set_time_limit;
    let _: fn(Embedded) = serve;

    let lines = Lines { path: "a.lua".into(), lines: vec![(2, true), (3, false)] };
    assert_eq!(Lines::merge([&lines])[0].hit_count(), 1);
    assert!(lcov([&lines]).contains("DA:3,0"));
    assert_eq!(
        Finding::new(Kind::Crash, "x".into(), Location::default(), 0, 1).severity,
        Severity::Error
    );
}
