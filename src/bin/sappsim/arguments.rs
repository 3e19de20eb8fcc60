//! The command line's grammar.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedI64ValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use sappsim::{Edition, Language, workers};

use crate::debug::Debugging;
use crate::reports::Reports;

const EXIT_CODES: &str = "Exit codes: 0 passed; 1 a script or test failed; 2 bad usage, unreadable input \
or nothing to run; 3 nothing failed, but something could not be judged.";
const DIFF_EXIT_CODES: &str = "Exit codes: 0 no difference; 1 a difference; 2 bad usage or unreadable \
input; 3 no difference, but something could not be judged.";

/// Runs and tests SAPP Lua scripts on a simulated Halo PC/CE server.
#[derive(Parser)]
#[command(version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play each script on its own server and report its bugs. Needs no tests
    Check(Check),
    /// Play two versions of your scripts, and show what the change does. Needs no tests
    #[command(after_help = DIFF_EXIT_CODES)]
    Diff(Diff),
    /// Run *_spec.lua files
    Test(Test),
    /// Play on one server at full speed, and print its console
    Run(Run),
    /// Run a server folder in real time, with console, remote console and query port
    Serve(Serve),
    /// Measure how fast ticks run, and what each script and callback costs
    Bench(Bench),
    /// Set a mod's repository up: a first spec, editor stubs, a CI workflow
    Init(Init),
    /// Print a script that has a shell complete sappsim's commands and options
    Completions { shell: clap_complete::Shell },
    #[command(name = workers::SUBCOMMAND, hide = true)]
    Worker,
}

#[derive(Args)]
pub struct Check {
    /// Scripts, folders of them, or a server's folder
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How much to explore: 2 is about twice the usual, and 0 plays only the fixed games [default: 1]
    #[arg(long, value_name = "N", value_parser = effort())]
    pub effort: Option<u32>,
    /// Write each finding as a spec that fails until the script is fixed
    #[arg(long, value_name = "DIR")]
    pub save_specs: Option<PathBuf>,
    /// Also play the scripts on one server, loaded in the order given
    #[arg(long)]
    pub together: bool,
    /// Fail a script of whose lines a lower percentage has run
    #[arg(long, value_name = "N", value_parser = percentage)]
    pub min_coverage: Option<f64>,
    /// Show every note, and how much of each module has run
    #[arg(long, short)]
    pub verbose: bool,
    /// Also show the warnings that seldom call for a change
    #[arg(long)]
    pub pedantic: bool,
    /// Let warnings fail a script
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub debugging: Debugging,
    #[command(flatten)]
    pub reports: Reports,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub play: Play,
    #[command(flatten)]
    pub server: Server,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Diff {
    /// OLD and NEW: two scripts or two folders. With --against, the scripts or folders to compare [default: .]
    #[arg(value_name = "PATH", required_unless_present = "against")]
    pub paths: Vec<PathBuf>,
    /// Take the old version from this commit, branch or tag of git's
    #[arg(long, value_name = "REV")]
    pub against: Option<String>,
    /// What makes the exit code 1
    #[arg(long, value_enum, default_value_t = FailOn::Differences)]
    pub fail_on: FailOn,
    /// How much to explore, as in check [default: 1]
    #[arg(long, value_name = "N", value_parser = effort())]
    pub effort: Option<u32>,
    /// Write specs that pin the new behaviour
    #[arg(long, value_name = "DIR")]
    pub save_specs: Option<PathBuf>,
    /// Write a page that plays each difference back, on both versions
    #[arg(long, value_name = "FILE.html")]
    pub replay: Option<PathBuf>,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub play: Play,
    #[command(flatten)]
    pub server: Server,
    /// For people, for programs, or for a pull request
    #[arg(long, value_enum, default_value_t = DiffFormat::Human)]
    pub format: DiffFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FailOn {
    /// Any difference
    Differences,
    /// Only a new failure
    Regressions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DiffFormat {
    Human,
    Json,
    Markdown,
}

#[derive(Args)]
pub struct Test {
    /// Spec files, or folders of them
    #[arg(default_value = ".", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Show everything that happens on each test's servers
    #[arg(long, short)]
    pub verbose: bool,
    /// Run only the tests whose names hold this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Leave out the tests that have one of these as a #tag in their name. --tags keeps only those
    #[arg(long, value_name = "TAG,...", value_delimiter = ',')]
    pub exclude_tags: Vec<String>,
    #[command(flatten)]
    pub debugging: Debugging,
    /// Run again whenever a file changes
    #[arg(long)]
    pub watch: bool,
    /// Let warnings fail a test
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub reports: Reports,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub server: Server,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Run {
    /// Scripts to load before the first game
    #[arg(value_name = "SCRIPT")]
    pub scripts: Vec<PathBuf>,
    /// Also show chat, messages to players and callbacks
    #[arg(long, short)]
    pub verbose: bool,
    /// Write a page that plays the game back
    #[arg(long, value_name = "FILE.html")]
    pub replay: Option<PathBuf>,
    #[command(flatten)]
    pub debugging: Debugging,
    #[command(flatten)]
    pub play: Play,
    #[command(flatten)]
    pub server: Server,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Serve {
    /// The server's folder, which is written to [default: the root]
    #[arg(value_name = "DIR", conflicts_with = "root")]
    pub folder: Option<PathBuf>,
    /// The address to listen on; 0.0.0.0 opens the server to the network
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1")]
    pub listen: IpAddr,
    /// The UDP port for queries, and the remote console's TCP port; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = sappsim_sapp::USUAL_PORT)]
    pub port: u16,
    /// Players who play by themselves
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(0..=16))]
    pub bots: u8,
    /// Stop after this long [default: never]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<f64>,
    /// Also show callbacks
    #[arg(long, short)]
    pub verbose: bool,
    #[command(flatten)]
    pub server: Server,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Bench {
    /// Scripts to load together, after those of init.txt
    #[arg(value_name = "SCRIPT")]
    pub scripts: Vec<PathBuf>,
    /// Write the scripts' costs to a file, for --baseline
    #[arg(long, value_name = "FILE")]
    pub save_baseline: Option<PathBuf>,
    /// Play the match that this file is of, and fail if the scripts cost more than it says
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// By how much a count may pass the baseline's
    #[arg(long, value_name = "PERCENT", default_value = "10", value_parser = percent, requires = "baseline")]
    pub threshold: f64,
    /// The same for the scripts' time, which is noisy even as a ratio
    #[arg(long, value_name = "PERCENT", default_value = "100", value_parser = percent, requires = "baseline")]
    pub time_threshold: f64,
    #[command(flatten)]
    pub play: Play,
    #[command(flatten)]
    pub server: Server,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Init {
    /// The mod's folder. Files that exist are kept, but for the stubs
    #[arg(default_value = ".", value_name = "DIR")]
    pub folder: PathBuf,
    /// The GitHub repository from which the workflow takes sappsim
    #[arg(long, value_name = "OWNER/NAME", value_parser = repository)]
    pub repository: Option<String>,
}

#[derive(Args)]
pub struct Work {
    /// Worker processes [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Do only part I of N of the files, for a CI matrix
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
}

#[derive(Args)]
pub struct Play {
    /// Players who play by themselves [default: 0; in bench, 16; in check, 2 besides its own 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=16))]
    pub bots: Option<u8>,
    /// Simulated time [default: 60; in bench, 120; in check, 8 of free play in each round]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<f64>,
}

#[derive(Args, Clone)]
pub struct Server {
    /// A stock map's name, a .map, a .scenario or a map source [default: bloodgulch]
    #[arg(long, value_name = "NAME|FILE")]
    pub map: Option<String>,
    /// A folder of your own maps, which come before the built-in ones
    #[arg(long, value_name = "DIR")]
    pub maps: Option<PathBuf>,
    /// A tag folder for a .scenario, searched after its own. May be repeated. In test, what is
    /// no folder is a list of #tags, as in busted
    #[arg(long, value_name = "DIR")]
    pub tags: Vec<PathBuf>,
    /// A game variant's name, or a blam.lst [default: ctf; check tries every game type]
    #[arg(long, value_name = "NAME|FILE")]
    pub variant: Option<String>,
    /// Which dedicated server to simulate [default: ce]
    #[arg(long, value_name = "ce|pc")]
    pub edition: Option<Edition>,
    /// The same seed gives the same run [default: 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The server's folder: scripts' working directory, where modules are found [default: .]
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,
    /// The folder with sapp/ and savegames/ [default: the root, or its one subfolder with a sapp/]
    #[arg(long, value_name = "DIR")]
    pub profile: Option<PathBuf>,
    /// The scripts' language [default: by each one's name and text]
    #[arg(long, value_name = "lua|megalo")]
    pub lang: Option<Language>,
    /// A Megalo script's side file [default: NAME.variant.toml, beside it]
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// The mod's settings [default: the nearest sappsim.toml, from here up]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Real seconds after which one call into a script is a hang
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = time_limit)]
    pub timeout: Duration,
}

#[derive(Args)]
pub struct Output {
    /// For people, or for programs
    #[arg(long, value_enum, default_value_t = Format::Human)]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

impl Work {
    pub fn jobs(&self) -> usize {
        self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    pub fn is_sharded(&self) -> bool {
        self.shard.is_some()
    }

    pub fn own_share<T>(&self, files: Vec<T>) -> Vec<T> {
        let (part, count) = self.shard.unwrap_or((1, 1));
        files.into_iter().skip(part - 1).step_by(count).collect()
    }
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    const HINT: &str = "write it like 2/4, counting from 1";
    let (part, count) = text.split_once('/').ok_or(HINT)?;
    match (part.parse(), count.parse()) {
        (Ok(part), Ok(count)) if (1..=count).contains(&part) => Ok((part, count)),
        _ => Err(HINT),
    }
}

fn repository(text: &str) -> Result<String, &'static str> {
    let is_plain = text.chars().all(|it| it.is_ascii_alphanumeric() || "/._-".contains(it));
    if !is_plain || text.matches('/').count() != 1 {
        return Err("write it like owner/sappsim");
    }
    Ok(text.into())
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..1e9).contains(seconds))
        .ok_or("give a number of seconds, from 0 up")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    seconds(text.trim_end_matches('%')).map_err(|_| "give a percentage, from 0 up")
}

fn time_limit(text: &str) -> Result<Duration, &'static str> {
    seconds(text)
        .ok()
        .filter(|&seconds| seconds >= 0.1)
        .map(Duration::from_secs_f64)
        .ok_or("give at least 0.1 seconds")
}

fn effort() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(..=10_000)
}

fn percentage(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches('%').parse().ok();
    number
        .filter(|it| (0.0..=100.0).contains(it))
        .ok_or("this is not a number from 0 to 100".into())
}
