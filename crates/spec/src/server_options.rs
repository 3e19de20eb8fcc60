//! Reads the tables that a spec gives to `sim.server` and to `join`. `sim.lua` has checked their types.

use std::net::Ipv4Addr;
use std::path::Path;
use std::rc::Rc;

use mlua::{Error, Result, Table};
use sappsim_halo::text::{self, Shown};
use sappsim_sapp::Newcomer;
use sappsim_sim::files::has_extension;
use sappsim_sim::{Library, MadeUp, MegaloOptions, Options, SideFile};
use sappsim_world::Team;

/// The options that name something which may not be there.
const PLACES: [&str; 7] = ["map", "variant", "maps", "tags", "profile", "edition", "root"];

/// `usual` are the run's own options. Paths in `settings` start from `folder`.
pub fn options(
    settings: &Table,
    library: &Rc<Library>,
    usual: &Options,
    folder: &Path,
    made_up: &MadeUp,
) -> Result<Options> {
    let text = |key| settings.get::<Option<String>>(key);
    let mut options = usual.clone();
    if let Some(map) = text("map")? {
        options.map = Some(if made_up.has_map(&map) { map } else { name_or_file(map, folder) });
    }
    if let Some(variant) = text("variant")? {
        let is_made_up = made_up.variant(&variant).is_some();
        options.variant = Some(if is_made_up { variant } else { name_or_file(variant, folder) });
    }
    if let Some(maps) = text("maps")? {
        options.maps = Some(folder.join(maps));
    }
    if let Some(tags) = settings.get::<Option<Vec<String>>>("tags")? {
        options.tags = tags.iter().map(|it| folder.join(it)).collect();
    }
    if let Some(profile) = text("profile")? {
        options.profile = Some(folder.join(profile));
    }
    if let Some(edition) = text("edition")? {
        options.edition = edition.parse().map_err(Error::runtime)?;
    }
    if let Some(seed) = settings.get("seed")? {
        options.seed = seed;
    }
    if let Some(root) = text("root")? {
        options.root = Path::new(".").join(folder).join(root);
    }
    if let Some(language) = text("lang")? {
        options.language = Some(language.parse().map_err(Error::runtime)?);
    }
    options.megalo = MegaloOptions {
        settings: text("settings")?.map(|it| side_file(it, folder)).or(options.megalo.settings),
        places_labels: settings.get("place_labels")?,
    };
    // The run's own options have been validated already.
    if PLACES.into_iter().any(|key| settings.contains_key(key).unwrap_or(true)) {
        let real = Options {
            map: options.map.clone().filter(|name| !made_up.has_map(name)),
            variant: options.variant.clone().filter(|name| made_up.variant(name).is_none()),
            ..options.clone()
        };
        library.validate(&real).map_err(Error::runtime)?;
    }
    Ok(options)
}

fn name_or_file(name: String, folder: &Path) -> String {
    let is_file = Path::new(&name).extension().is_some() || name.contains('/');
    if is_file { folder.join(name).shown() } else { name }
}

fn side_file(given: String, folder: &Path) -> SideFile {
    let is_path = !given.contains('\n') && has_extension(given.as_ref(), &["toml"]);
    if is_path { SideFile::Path(folder.join(given)) } else { SideFile::Text(given) }
}

pub fn newcomer(name: &[u8], settings: &Table) -> Result<Newcomer> {
    let mut newcomer = Newcomer {
        name: text::readable(name).into(),
        key_hash: settings.get("hash")?,
        ping: settings.get("ping")?,
        password: settings.get("password")?,
        ..Newcomer::default()
    };
    if let Some(level) = settings.get::<Option<f64>>("level")? {
        if !(-1.0..=4.0).contains(&level) {
            return Err(Error::runtime("an admin level is from -1 to 4"));
        }
        newcomer.level = Some(level as i8);
    }
    if let Some(team) = settings.get::<Option<String>>("team")? {
        let refusal = || Error::runtime(format!("the team is '{team}', not 'red' or 'blue'"));
        newcomer.team = Some(Team::named(&team).ok_or_else(refusal)?);
    }
    if let Some(address) = settings.get::<Option<String>>("ip")? {
        let refusal = || Error::runtime(format!("'{address}' is not an IPv4 address"));
        let (ip, port) = parse_address(&address).ok_or_else(refusal)?;
        newcomer.ip = Some(ip);
        newcomer.port = port;
    }
    Ok(newcomer)
}

fn parse_address(text: &str) -> Option<(Ipv4Addr, Option<u16>)> {
    match text.split_once(':') {
        Some((ip, port)) => Some((ip.parse().ok()?, Some(port.parse().ok()?))),
        None => Some((text.parse().ok()?, None)),
    }
}
