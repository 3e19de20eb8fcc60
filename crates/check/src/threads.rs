//! The threads on which one worker process plays.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sappsim_sim::{Library, SharedMaps};

/// Callbacks nest deeply.
const STACK_SIZE: usize = 64 << 20;

pub struct Threads {
    maps: SharedMaps,
    /// Without one, the calling thread does everything.
    pool: Option<ThreadPool>,
}

/// Keeps threads from one job to the next, since each has compiled maps of its own.
#[derive(Default)]
pub struct ThreadSets(RefCell<HashMap<usize, Rc<Threads>>>);

impl ThreadSets {
    pub fn get(&self, library: &Library, count: usize) -> Rc<Threads> {
        self.0
            .borrow_mut()
            .entry(count)
            .or_insert_with(|| Rc::new(Threads::new(library, count)))
            .clone()
    }
}

impl Threads {
    fn new(library: &Library, count: usize) -> Self {
        let builder = ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_SIZE);
        let pool = if count > 1 { builder.build().ok() } else { None };
        Self { maps: library.share_maps(), pool }
    }

    /// The calling thread's own. A process has only one set of maps.
    pub fn library(&self) -> Rc<Library> {
        thread_local!(static LIBRARY: OnceCell<Rc<Library>> = const { OnceCell::new() });
        LIBRARY.with(|library| library.get_or_init(|| self.maps.clone().into_library()).clone())
    }

    pub fn join<R: Send>(
        &self,
        one: impl FnOnce() -> R + Send,
        other: impl FnOnce() -> R + Send,
    ) -> (R, R) {
        match &self.pool {
            Some(pool) => pool.join(one, other),
            None => (one(), other()),
        }
    }

    /// The results are in the items' order, however many threads there are.
    pub fn map<T: Send, R: Send>(&self, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        match &self.pool {
            Some(pool) => {
                pool.install(|| items.into_par_iter().with_max_len(1).map(&work).collect())
            }
            None => items.into_iter().map(work).collect(),
        }
    }
}
