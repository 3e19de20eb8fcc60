//! `sappsim bench`.

use std::path::Path;
use std::rc::Rc;

use sappsim::bench::{self, Baseline, Comparison, Match, Pace, Report, Thresholds};
use sappsim::{InputError, Library, Options, Severity, files};
use serde::Serialize;

use crate::arguments::{Bench, Format};
use crate::printing::{self, BAD, GOOD, QUIET, plain};
use crate::{Exit, reports};

/// Of the callbacks and the API's functions, people are shown only the most costly.
const MAX_ROWS: usize = 12;

#[derive(Serialize)]
struct Document {
    #[serde(flatten)]
    report: Report,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    baseline: Vec<Comparison>,
}

pub fn bench(arguments: &Bench) -> Result<Exit, InputError> {
    let (library, mut options) = arguments.server.options(Some(&arguments.play))?;
    options.megalo.places_labels = true;
    for script in &arguments.scripts {
        files::read(script)?;
    }
    let saved = arguments.baseline.as_deref().map(Baseline::read).transpose()?;
    if let Some(saved) = &saved {
        take_match(&mut options, saved.game(), arguments, &library);
    }
    crate::run::exit_on_stall(arguments.output.format, options.seed);
    let report = bench::bench(&library, &options, &arguments.scripts)?;

    let has = |severity| report.findings.iter().any(|finding| finding.severity == severity);
    let has_error = has(Severity::Error);
    let has_unsupported = has(Severity::Unsupported);
    let thresholds = Thresholds { counts: arguments.threshold, time: arguments.time_threshold };
    // A script that has failed has not done its work, so its costs mean nothing.
    let baseline = match saved {
        Some(saved) if !has_error => {
            saved.compare(&report, thresholds).map_err(InputError::Invalid)?
        }
        _ => Vec::new(),
    };
    let has_failed = has_error || baseline.iter().any(|figure| figure.has_regressed);
    match &arguments.save_baseline {
        Some(_) if has_failed => printing::aside("The run has failed, so no baseline is saved."),
        Some(file) => reports::write(file, &Baseline::of(&report).to_text())?,
        None => {}
    }
    let document = Document { report, baseline };
    match arguments.output.format {
        Format::Human => print(&document),
        Format::Json => printing::json(&document),
    }
    Ok(Exit::of(has_failed, has_unsupported))
}

/// What the command line leaves open is as in `game`. A map or a variant from a file is known only by its
/// name there, so one that cannot be found stays as it is set.
fn take_match(options: &mut Options, game: &Match, arguments: &Bench, library: &Rc<Library>) {
    let server = &arguments.server;
    options.bots = options.bots.or(Some(game.bots));
    options.seconds = options.seconds.or(Some(game.seconds));
    options.seed = server.seed.unwrap_or(game.seed);
    options.edition = server.edition.unwrap_or(game.edition);
    let is_same_map =
        Path::new(options.map()).file_stem().is_some_and(|it| it.eq_ignore_ascii_case(&game.map));
    let with_map = Options { map: Some(game.map.clone()), ..options.clone() };
    if server.map.is_none() && !is_same_map && library.validate(&with_map).is_ok() {
        *options = with_map;
    }
    let is_variant_a_file = Path::new(options.variant()).is_file();
    let with_variant = Options { variant: Some(game.variant.clone()), ..options.clone() };
    if server.variant.is_none() && !is_variant_a_file && library.validate(&with_variant).is_ok() {
        *options = with_variant;
    }
}

fn print(Document { report, baseline }: &Document) {
    printing::line(plain(&report.game.to_string()));
    print_paces(report);
    if !report.scripts.is_empty() {
        print_costs(report);
        printing::line(format_args!("\n{QUIET}{}{QUIET:#}", report.note));
    }
    if !baseline.is_empty() {
        let rows = baseline.iter().map(|it| {
            let verdict = if it.has_regressed { "REGRESSED" } else { "ok" };
            let [baseline, now, limit] = [it.baseline, it.now, it.limit].map(figure);
            [it.figure.replace('_', " "), baseline, now, limit, verdict.into()]
        });
        print_table(["Against the baseline", "then", "now", "limit", ""], rows);
        let (style, verdict) = if baseline.iter().any(|it| it.has_regressed) {
            (BAD, "FAIL: the scripts cost more than the baseline allows")
        } else {
            (GOOD, "pass: the scripts are within the baseline")
        };
        printing::line(format_args!("{style}{verdict}{style:#}"));
    }
    for finding in &report.findings {
        printing::line(format_args!("\n{}", crate::snippet::render(finding, &[])));
    }
}

fn print_paces(report: &Report) {
    let row = |name: &str, pace: &Pace| {
        let times = &pace.tick_us;
        let share = 100.0 * times.max / pace.budget_us;
        [
            name.into(),
            format!("{:.0}", pace.ticks_per_second),
            format!("{}x", figure(pace.times_real_time)),
            figure(times.p50),
            figure(times.p99),
            figure(times.max),
            format!("{share:.1}%"),
            figure(pace.shots_per_minute),
            figure(pace.kills_per_minute),
        ]
    };
    let own = (report.pace != report.without_scripts).then(|| row("with scripts", &report.pace));
    print_table(
        [
            "",
            "ticks/s",
            "real time",
            "p50 µs",
            "p99 µs",
            "worst µs",
            "of 33.3 ms",
            "shots/min",
            "kills/min",
        ],
        own.into_iter().chain([row("no script", &report.without_scripts)]),
    );
    if let late @ 1.. = report.pace.ticks_over_budget {
        let ticks = report.pace.ticks;
        printing::line(format_args!("{BAD}{late} of {ticks} ticks took over 33.3 ms{BAD:#}"));
    }
}

fn print_costs(report: &Report) {
    let scripts = report.scripts.iter().map(|it| {
        let [time, instructions] = [it.us_per_tick, it.instructions_per_tick].map(figure);
        let growth = format!("{:+.1}", it.memory_growth_kb);
        [it.name.clone(), time, instructions, figure(it.memory_kb), growth]
    });
    print_table(["Script", "µs/tick", "instructions/tick", "Lua KB", "growth KB"], scripts);

    let callbacks = report.callbacks.iter().take(MAX_ROWS).map(|it| {
        let name = format!("{}: {} ({})", it.script, it.function, it.event);
        let [share, mean, worst] = [it.us_per_tick, it.mean_us, it.max_us].map(figure);
        [name, share, figure(it.instructions_per_tick), it.calls.to_string(), mean, worst]
    });
    print_table(
        ["Callback", "µs/tick", "instructions/tick", "calls", "mean µs", "worst µs"],
        callbacks,
    );
    print_left_out(report.callbacks.len());

    let calls = report.api_calls.iter().take(MAX_ROWS).map(|it| (it.function, it.per_tick));
    let calls = [("all", report.api_calls_per_tick)].into_iter().chain(calls);
    print_table(["API", "calls/tick"], calls.map(|(name, count)| [name.into(), figure(count)]));
    print_left_out(report.api_calls.len());

    let occasions = report.occasions.iter().map(|it| {
        let name =
            it.worst.as_ref().map_or(it.name.clone(), |worst| format!("{} ({worst})", it.name));
        [name, figure(it.worst_us), it.instructions.to_string(), it.file_bytes.to_string()]
    });
    print_table(["At worst, in one", "µs", "instructions", "bytes of files"], occasions);
}

fn print_left_out(total: usize) {
    if let more @ 1.. = total.saturating_sub(MAX_ROWS) {
        printing::line(format_args!("{QUIET}and {more} more, which --format json lists{QUIET:#}"));
    }
}

/// The first column is of names, and the others are of figures.
fn print_table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) {
    let rows = rows.map(|row| row.map(|cell| plain(&cell)));
    let rows: Vec<_> = [headings.map(String::from)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    printing::line("");
    for (number, row) in rows.iter().enumerate() {
        let figures = (1..N).map(|column| format!("  {:>1$}", row[column], widths[column]));
        let line = format!("{:<1$}", row[0], widths[0]) + &figures.collect::<String>();
        let style = if number == 0 { QUIET } else { anstyle::Style::new() };
        printing::line(format_args!("{style}{}{style:#}", line.trim_end()));
    }
}

fn figure(number: f64) -> String {
    let decimals = match number.abs() {
        100.0.. => 0,
        1.0.. => 1,
        _ => 3,
    };
    format!("{number:.decimals$}")
}
