//! Builds LuaJIT to behave as SAPP's does, and the same in every process.

use std::env;

const DEFINES: [&str; 3] = [
    // Together these give `pairs` one order over string keys, in every state and process.
    "LUAJIT_SECURITY_STRID=0",
    "LUAJIT_SECURITY_PRNG=0",
    // Compiled loops look for a hook, so that the watchdog can stop an endless one.
    "LUAJIT_ENABLE_CHECKHOOK",
];

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    let is_msvc = env::var("TARGET").is_ok_and(|target| target.contains("msvc"));
    let (variable, switch) = if is_msvc { ("CL", "/D") } else { ("CFLAGS", "-D") };
    let defines = DEFINES.map(|define| format!("{switch}{define}")).join(" ");
    let flags = format!("{} {defines}", env::var(variable).unwrap_or_default());
    // SAFETY: this build script has one thread. `luajit-src` takes flags from nowhere else.
    #[allow(unsafe_code)]
    unsafe {
        env::set_var(variable, flags.trim());
    }
    luajit_src::Build::new().build().print_cargo_metadata();
}
