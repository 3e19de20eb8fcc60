//! A* over numbered nodes. It finds what the `pathfinding` crate does, without hashing each node.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Most searches reach fewer nodes than this.
const USUAL_NODE_COUNT: usize = 512;
const UNREACHED: Way = Way { cost: u32::MAX, from: u32::MAX };

// A search reaches few of a map's nodes, so clearing only those saves most of its time.
thread_local!(static WAYS: RefCell<Vec<Way>> = RefCell::default());

/// The cheapest way to a node so far.
#[derive(Clone, Copy, PartialEq)]
struct Way {
    cost: u32,
    from: u32,
}

#[derive(Eq)]
struct Open {
    /// Orders the heap by one comparison. The high half is the estimated total cost, inverted so
    /// that the lowest comes first. The low half is the cost so far, which breaks ties.
    rank: u64,
    node: u32,
}

impl Open {
    fn new(node: u32, cost: u32, left: u32) -> Self {
        Self { rank: u64::from(!cost.saturating_add(left)) << 32 | u64::from(cost), node }
    }
}

impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

/// The nodes from `end` back to `start`. `links` gives a node's neighbours, each with its cost.
pub fn search<'a>(
    node_count: usize,
    [start, end]: [u32; 2],
    links: impl Fn(u32) -> &'a [(u32, u32)],
    estimate: impl Fn(u32) -> u32,
) -> Option<Vec<u32>> {
    WAYS.with_borrow_mut(|ways| {
        ways.resize(ways.len().max(node_count), UNREACHED);
        ways[start as usize].cost = 0;
        let mut open = BinaryHeap::with_capacity(USUAL_NODE_COUNT);
        let mut reached = Vec::with_capacity(USUAL_NODE_COUNT);
        open.push(Open::new(start, 0, 0));
        reached.push(start);
        while let Some(Open { rank, node }) = open.pop()
            && node != end
        {
            let cost_so_far = rank as u32;
            // A node is opened again for each cheaper way to it, which leaves stale entries.
            if cost_so_far > ways[node as usize].cost {
                continue;
            }
            for &(next, price) in links(node) {
                let cost = price.saturating_add(cost_so_far);
                if cost < ways[next as usize].cost {
                    ways[next as usize] = Way { cost, from: node };
                    reached.push(next);
                    open.push(Open::new(next, cost, estimate(next)));
                }
            }
        }
        let back = |&node: &u32| (node != start).then(|| ways[node as usize].from);
        let path = (ways[end as usize] != UNREACHED)
            .then(|| std::iter::successors(Some(end), back).collect());
        for node in reached {
            ways[node as usize] = UNREACHED;
        }
        path
    })
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn the_way_is_the_one_that_the_library_finds(
            links in vec(vec((0u32..30, 0u32..6), 0..5), 30),
            estimates in vec(0u32..9, 30),
            [start, end] in [0u32..30, 0u32..30],
        ) {
            let links = |it: u32| &links[it as usize][..];
            let estimate = |it: u32| estimates[it as usize];
            let expected = pathfinding::prelude::astar(
                &start, |&it| links(it).to_vec(), |&it| estimate(it), |&it| it == end,
            );
            let expected = expected.map(|(path, _)| path.into_iter().rev().collect());
            prop_assert_eq!(search(30, [start, end], links, estimate), expected);
        }
    }
}
