//! The time since the server started, and the work that is put off until later.

use std::cell::{Cell, RefCell};

use crate::Moment;

/// Its methods take `&self`, so that a job can read the time and put off other jobs.
pub struct Schedule<Job> {
    tick_count: Cell<u64>,
    now: Cell<Moment>,
    /// Each with the time at which it is due.
    jobs: RefCell<Vec<(Moment, Job)>>,
}

impl<Job> Schedule<Job> {
    pub fn new() -> Self {
        Self { tick_count: Cell::new(0), now: Cell::default(), jobs: RefCell::default() }
    }

    pub fn now(&self) -> Moment {
        self.now.get()
    }

    pub fn tick_count(&self) -> u64 {
        self.tick_count.get()
    }

    pub fn job_count(&self) -> usize {
        self.jobs.borrow().len()
    }

    /// Puts a job off for `seconds`, and at least until the next tick.
    pub fn put_off(&self, seconds: f64, job: Job) {
        self.jobs.borrow_mut().push((self.now().plus(seconds), job));
    }

    /// Lets a tick of `seconds` pass. Gives the jobs that are due, oldest first.
    pub fn tick(&self, seconds: f64) -> Vec<Job> {
        let now = self.now().plus(seconds);
        self.now.set(now);
        self.tick_count.set(self.tick_count() + 1);
        let mut jobs = self.jobs.borrow_mut();
        jobs.extract_if(.., |(due, _)| *due <= now).map(|(_, job)| job).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_of_one_tick_keep_the_order_in_which_they_were_put_off() {
        let schedule = Schedule::new();
        for (seconds, job) in [(1.5, "late"), (1.0, "first"), (0.0, "second")] {
            schedule.put_off(seconds, job);
        }
        assert_eq!(schedule.tick(1.0), ["first", "second"]);
        assert_eq!(schedule.tick(1.0), ["late"]);
    }
}
