//! The command line's grammar.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use sappsim::{
    CheckOptions, Edition, InputError, Language, Library, MegaloOptions, Options, SideFile, workers,
};

use crate::config::Config;
use crate::reports::Reports;

const EXIT_CODES: &str = "Exit codes: 0 passed; 1 a script or test failed; 2 bad usage, unreadable input \
or nothing to run; 3 nothing failed, but something could not be judged.";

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
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=10_000))]
    pub effort: Option<u32>,
    /// Write each finding as a spec that fails until the script is fixed
    #[arg(long, value_name = "DIR")]
    pub save_specs: Option<PathBuf>,
    /// Let warnings fail a script
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub reports: Reports,
    #[command(flatten)]
    pub work: Work,
    #[command(flatten)]
    pub play: Play,
    #[command(flatten)]
    pub server: Server,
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
    pub play: Play,
    #[command(flatten)]
    pub server: Server,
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
}

#[derive(Args)]
pub struct Bench {
    /// Scripts to load together, after those of init.txt
    #[arg(value_name = "SCRIPT")]
    pub scripts: Vec<PathBuf>,
    /// Write the scripts' costs to a file, for --baseline
    #[arg(long, value_name = "FILE")]
    pub save_baseline: Option<PathBuf>,
    /// Fail if the scripts cost more than this file says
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

#[derive(Args)]
pub struct Server {
    /// A stock map's name, or a map file [default: bloodgulch]
    #[arg(long, value_name = "NAME|FILE")]
    pub map: Option<String>,
    /// A folder of your own maps, which come before the built-in ones
    #[arg(long, value_name = "DIR")]
    maps: Option<PathBuf>,
    /// A game variant's name, or a blam.lst [default: ctf; check tries every game type]
    #[arg(long, value_name = "NAME|FILE")]
    pub variant: Option<String>,
    /// Which dedicated server to simulate [default: ce]
    #[arg(long, value_name = "ce|pc")]
    edition: Option<Edition>,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The server's folder: scripts' working directory, where modules are found [default: .]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// The folder with sapp/ and savegames/ [default: the root, or its one subfolder with a sapp/]
    #[arg(long, value_name = "DIR")]
    profile: Option<PathBuf>,
    /// The scripts' language [default: by each one's name and text]
    #[arg(long, value_name = "lua|megalo")]
    lang: Option<Language>,
    /// A Megalo script's side file [default: NAME.variant.toml, beside it]
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// The mod's settings [default: the nearest sappsim.toml, from here up]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Real seconds after which one call into a script is a hang
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = time_limit)]
    timeout: Duration,
    /// For people, or for programs
    #[arg(long, value_enum, default_value_t = Format::Human)]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

impl Server {
    /// The options, once everything that they name has been found.
    pub fn options(&self, play: Option<&Play>) -> Result<(Rc<Library>, Options), InputError> {
        self.options_in(None, play)
    }

    /// The same, with the root to use if none is given.
    pub fn options_in(
        &self,
        root: Option<&Path>,
        play: Option<&Play>,
    ) -> Result<(Rc<Library>, Options), InputError> {
        let config = Config::find(self.config.as_deref())?;
        let listed =
            |own: &Option<String>, usual: Vec<String>| own.clone().map_or(usual, |own| vec![own]);
        let (maps, variants) =
            (listed(&self.map, config.maps), listed(&self.variant, config.variants));
        let options = Options {
            map: maps.first().cloned(),
            maps: self.maps.clone().or(config.maps_folder),
            variant: variants.first().cloned(),
            edition: self
                .edition
                .or(config.edition.and_then(|it| it.parse().ok()))
                .unwrap_or_default(),
            seed: self.seed,
            root: self
                .root
                .as_deref()
                .or(root)
                .or(config.root.as_deref())
                .unwrap_or(Path::new("."))
                .into(),
            profile: self.profile.clone().or(config.profile),
            bots: play.and_then(|play| play.bots),
            seconds: play.and_then(|play| play.seconds),
            time_limit: self.timeout,
            check: CheckOptions {
                effort: config.effort.unwrap_or(1),
                maps,
                variants,
                spec_folder: None,
                denies_warnings: config.deny_warnings,
                accepted: config.accept,
            },
            language: self.lang,
            megalo: MegaloOptions {
                settings: self.settings.clone().map(SideFile::Path),
                places_labels: false,
            },
            ..Options::default()
        };
        let library = sappsim::library();
        library.validate(&options)?;
        for map in options.check.maps.iter().skip(1) {
            library.validate(&Options { map: Some(map.clone()), ..options.clone() })?;
        }
        for variant in options.check.variants.iter().skip(1) {
            library.validate(&Options { variant: Some(variant.clone()), ..options.clone() })?;
        }
        Ok((library, options))
    }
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
    let numbers = text
        .split_once('/')
        .and_then(|(part, count)| Some((part.parse().ok()?, count.parse().ok()?)));
    numbers
        .filter(|&(part, count)| (1..=count).contains(&part))
        .ok_or("write it like 2/4, counting from 1")
}

fn repository(text: &str) -> Result<String, &'static str> {
    let is_plain = text.chars().all(|it| it.is_ascii_alphanumeric() || "/._-".contains(it));
    (is_plain && text.matches('/').count() == 1)
        .then(|| text.into())
        .ok_or("write it like owner/sappsim")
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
