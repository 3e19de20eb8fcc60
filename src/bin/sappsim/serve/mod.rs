//! `sappsim serve`.

mod console;
mod pace;
mod signals;
mod terminal_mode;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use sappsim::{Detail, InputError, Launch, Live, Output, Record, Sim};
use sappsim_net::{Audience, Ports};
use sappsim_sapp::{Halt, Moment};

use self::console::Console;
use self::pace::Pacer;
use crate::arguments::{Format, Serve};
use crate::run::ShownFindings;
use crate::{Exit, printing};

/// How long commands may wait between ticks, and how long they may run before the clock is looked at.
const SLICE: Duration = Duration::from_millis(4);
const STATUS_SECONDS: f64 = 15.0;
/// Time for the last answers to leave, such as that to `quit`.
const FAREWELL: Duration = Duration::from_millis(50);

struct LiveServer {
    sim: Sim,
    ports: Ports,
    console: Console,
    records: Rc<RefCell<Vec<Record>>>,
    shown: ShownFindings,
    format: Format,
    detail: Detail,
    next_status: Moment,
}

pub fn serve(arguments: &Serve) -> Result<Exit, InputError> {
    let (library, mut options) = arguments.server.options_in(arguments.folder.as_deref(), None)?;
    // The games of sappsim.toml are for checking. Here init.txt decides, unless the command line does.
    options.map = arguments.server.map.clone();
    options.variant = arguments.server.variant.clone();
    let failed = |what: String| move |error| InputError::Invalid(format!("cannot {what}: {error}"));
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    let runtime = runtime.map_err(failed("start the network's thread".into()))?;
    let is_interrupted = signals::watch(&runtime).map_err(failed("listen for Ctrl-C".into()))?;
    let address = std::net::SocketAddr::new(arguments.listen, arguments.port);
    let ports = Ports::open(runtime.handle(), address.ip(), address.port())
        .map_err(failed(format!("listen on {address}")))?;
    sappsim::set_time_limit(options.time_limit);
    crate::run::exit_on_stall(arguments.output.format, options.seed);

    let records = Rc::new(RefCell::new(Vec::new()));
    let heard = records.clone();
    let epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64;
    let launch = Launch {
        live: Some(Live { epoch, port: ports.address().port() }),
        ..Launch::new(move |record| heard.borrow_mut().push(record))
    };
    let sim = Sim::new(&library, &options, launch);
    sim.start_game()?;
    sim.add_bots(arguments.bots);
    let mut live = LiveServer {
        sim,
        ports,
        console: Console::open(is_interrupted.clone()),
        records,
        shown: ShownFindings::default(),
        format: arguments.output.format,
        detail: if arguments.verbose { Detail::Everything } else { Detail::Talk },
        next_status: Moment::default().plus(STATUS_SECONDS),
    };
    live.settle(Audience::Everyone);
    live.note(format!(
        "queries are answered on {} (UDP); game clients cannot join",
        live.ports.address()
    ));
    live.note("'sim_join NAME' adds a player, 'list' shows the commands, and 'quit' stops".into());
    let pace = live.run(&is_interrupted, arguments.seconds);

    live.sim.server.quit();
    live.note(pace.to_string());
    std::thread::sleep(FAREWELL);
    live.console.close();
    Ok(Exit::of(live.sim.server.halted() == Some(Halt::Crashed), false))
}

impl LiveServer {
    fn run(&mut self, is_interrupted: &AtomicBool, seconds: Option<f64>) -> Pacer {
        let server = self.sim.server.clone();
        let mut pace = Pacer::new(Instant::now());
        let end = seconds.map(|seconds| server.now().plus(seconds));
        while server.halted().is_none()
            && !is_interrupted.load(Ordering::Relaxed)
            && end.is_none_or(|end| server.now() < end)
        {
            self.take_commands();
            let period = Duration::from_secs_f64(server.tick_seconds());
            match pace.wait_for_tick(Instant::now(), period) {
                Some(wait) => std::thread::sleep(wait.min(SLICE)),
                None => self.tick(),
            }
        }
        pace
    }

    fn tick(&mut self) {
        self.sim.tick(1);
        let server = &self.sim.server;
        if server.now() >= self.next_status {
            self.next_status = server.now().plus(STATUS_SECONDS);
            server.print_periodic_status();
        }
        self.console.offer_completions(|| server.command_names());
        self.settle(Audience::Everyone);
    }

    /// A command that follows `sv_map` waits for the map, as it would on a real console.
    fn take_commands(&mut self) {
        let server = self.sim.server.clone();
        let start = Instant::now();
        while start.elapsed() < SLICE && server.halted().is_none() && !server.has_waiting_game() {
            let typed = self.console.next_line();
            match &typed {
                Some(line) if server.takes_console_input() => server.console(line),
                Some(_) => self.note("console_input is off, so that line is not run".into()),
                None => {}
            }
            if typed.is_some() {
                self.settle(Audience::TopAdmins);
            }
            if self.ports.run_command(&server) {
                self.settle(Audience::Everyone);
            } else if typed.is_none() {
                break;
            }
        }
    }

    fn note(&mut self, text: String) {
        self.sim.server.emit(Output::Note { text });
        self.settle(Audience::Everyone);
    }

    /// Saves files, and passes on what the server has said since the last time.
    fn settle(&mut self, audience: Audience) {
        self.sim.save_files();
        let mut records = self.records.take();
        self.ports.publish(&self.sim.server, &records, audience);
        records.append(&mut self.records.take());
        for record in records {
            if !self.shown.is_repeat(&record)
                && let Some(text) = printing::record(&record, self.format, self.detail)
            {
                self.console.print(text);
            }
        }
    }
}
