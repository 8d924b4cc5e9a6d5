//! Lists the values of a forest, at a cost that grows with how many are asked for.
//!
//! Building a value is one-to-one in each part, so a node needs no more values than the root is to
//! have. Each pass fills every node that it needs up to a quota. A cycle adds to its nodes pass by
//! pass, and when a pass adds nothing, the quota is raised unless it kept nothing out.

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::ways::{Forest, Head, Role, Way};
use crate::algebra::{Value, spread};
use crate::derivation::log::{Entry, Node, Packing};
use crate::id::id;
use crate::limits::Limit;

const FIRST_QUOTA: usize = 4;
const QUOTA_GROWTH: usize = 4;

id! {
    /// A place in [`Lister::nodes`].
    Listed
}

/// A way, and how many values of each child it has been combined with. `None` once that is all.
struct Progress(Entry, Option<SmallVec<[u32; 2]>>);

struct Listing {
    is_state: bool,
    /// Each with a proof, if those are wanted.
    values: SmallVec<[(Value, Entry); 1]>,
    /// There are none once it has all its values.
    ways: Vec<Progress>,
    /// The last pass that came to it.
    pass: u32,
}

/// A node that a pass is filling, the way that it has come to, and how many children of that it has seen.
struct Visit {
    node: Listed,
    way: usize,
    seen: usize,
}

struct Lister<'f, 'a> {
    forest: &'f mut Forest<'a>,
    wants_proofs: bool,
    places: FxHashMap<Entry, Listed>,
    nodes: Vec<Listing>,
    /// Each value past a node's first: its hash, its node, and its place there.
    known: HashTable<(u32, Listed, u32)>,
    /// The values and the ways that the nodes hold.
    held: usize,
    quota: usize,
    has_grown: bool,
    has_met_quota: bool,
}

/// Up to `most` values of `root`, and the limit that stopped the listing short of those, if one did.
pub(crate) fn values(
    forest: &mut Forest,
    root: Entry,
    most: usize,
    wants_proofs: bool,
) -> (Vec<(Value, Entry)>, Option<Limit>) {
    let (places, nodes, known, held, has_grown, has_met_quota) = Default::default();
    let quota = FIRST_QUOTA.min(most);
    let mut lister = Lister {
        forest,
        wants_proofs,
        places,
        nodes,
        known,
        held,
        quota,
        has_grown,
        has_met_quota,
    };
    let root = lister.listed(root);
    let limit = lister.list(root, most).err();
    (std::mem::take(&mut lister.nodes[root].values).into_vec(), limit)
}

impl Lister<'_, '_> {
    fn list(&mut self, root: Listed, most: usize) -> Result<(), Limit> {
        for pass in 1.. {
            (self.has_grown, self.has_met_quota) = (false, false);
            self.fill(root, pass)?;
            let Listing { values, ways, .. } = &self.nodes[root];
            if values.len() >= most || ways.is_empty() || !(self.has_grown || self.has_met_quota) {
                break;
            }
            if values.len() >= self.quota || !self.has_grown {
                let raised = self.quota.saturating_mul(QUOTA_GROWTH);
                self.quota = if self.quota < most { raised.min(most) } else { raised };
            }
        }
        Ok(())
    }

    fn listed(&mut self, node: Entry) -> Listed {
        *self.places.entry(node).or_insert_with(|| {
            let untried = |way| Progress(way, Some(SmallVec::new()));
            let ways: Vec<_> = self.forest.ways(node).into_iter().map(untried).collect();
            self.held += ways.len();
            let is_state = self.forest.packing(node) == Packing::State;
            self.nodes.push(Listing { is_state, values: SmallVec::new(), ways, pass: 0 });
            Listed::new(self.nodes.len() - 1)
        })
    }

    fn tick(&mut self) -> Result<(), Limit> {
        let own = self.nodes.len() * 2 * size_of::<Listing>()
            + self.held * size_of::<Progress>()
            + self.known.allocation_size();
        self.forest.work.tick(self.forest.log.memory().saturating_add(own))
    }

    /// One pass, depth first. A node that is met inside itself gives the values that it has so far.
    fn fill(&mut self, root: Listed, pass: u32) -> Result<(), Limit> {
        self.nodes[root].pass = pass;
        let mut path = vec![Visit { node: root, way: 0, seen: 0 }];
        while let Some(visit) = path.last_mut() {
            self.tick()?;
            let listing = &mut self.nodes[visit.node];
            let Some(Progress(way, combined)) = listing.ways.get(visit.way) else {
                self.held -= listing.ways.len();
                listing.ways.retain(|Progress(_, combined)| combined.is_some());
                listing.ways.shrink_to_fit();
                self.held += listing.ways.len();
                path.pop();
                continue;
            };
            if combined.is_none() || listing.values.len() >= self.quota {
                self.has_met_quota |= combined.is_some();
                visit.way = if combined.is_some() { usize::MAX } else { visit.way + 1 };
                continue;
            }
            let way = self.forest.open(*way);
            let mut parts = SmallVec::<[(usize, Listed); 4]>::new();
            for (place, &child) in way.children.iter().enumerate() {
                if self.forest.builds_on(&way, child) {
                    parts.push((place, self.listed(child.node)));
                }
            }
            let is_due = |node: &Listing| node.pass != pass && !node.ways.is_empty();
            match parts[visit.seen..].iter().position(|&(_, node)| is_due(&self.nodes[node])) {
                Some(offset) => {
                    let (_, node) = parts[visit.seen + offset];
                    (visit.seen, self.nodes[node].pass) = (visit.seen + offset + 1, pass);
                    path.push(Visit { node, way: 0, seen: 0 });
                }
                None => {
                    self.combine((visit.node, visit.way), &way, &parts)?;
                    (visit.way, visit.seen) = (visit.way + 1, 0);
                }
            }
        }
        Ok(())
    }

    /// Gives `node` the values of a way from those of its `parts` that it has not combined yet.
    fn combine(
        &mut self,
        (node, place): (Listed, usize),
        way: &Way,
        parts: &[(usize, Listed)],
    ) -> Result<(), Limit> {
        let counts: SmallVec<[u32; 2]> =
            parts.iter().map(|&(_, part)| self.nodes[part].values.len() as u32).collect();
        let is_last = parts.iter().all(|&(_, part)| self.nodes[part].ways.is_empty());
        let mut old = self.nodes[node].ways[place].1.clone().unwrap_or_default();
        old.resize(parts.len(), 0);
        if parts.is_empty() {
            self.add(node, way, parts, &[])?;
        }
        // The picks in which `newest` is the first part whose value is new.
        for newest in 0..parts.len() {
            let range = |part: usize| match part.cmp(&newest) {
                std::cmp::Ordering::Less => 0..old[part],
                std::cmp::Ordering::Equal => old[part]..counts[part],
                std::cmp::Ordering::Greater => 0..counts[part],
            };
            if range(newest).is_empty() || (0..parts.len()).any(|part| range(part).is_empty()) {
                continue;
            }
            let mut picks: SmallVec<[u32; 4]> =
                (0..parts.len()).map(|it| range(it).start).collect();
            loop {
                if self.nodes[node].values.len() >= self.quota {
                    self.has_met_quota = true;
                    return Ok(());
                }
                self.add(node, way, parts, &picks)?;
                let Some(turning) = (0..parts.len()).rfind(|&it| picks[it] + 1 < range(it).end)
                else {
                    break;
                };
                picks[turning] += 1;
                (turning + 1..parts.len()).for_each(|part| picks[part] = range(part).start);
            }
        }
        self.nodes[node].ways[place].1 = (!is_last).then_some(counts);
        Ok(())
    }

    /// Gives `node` the value of `way` with these `picks` among the values of its `parts`.
    fn add(
        &mut self,
        node: Listed,
        way: &Way,
        parts: &[(usize, Listed)],
        picks: &[u32],
    ) -> Result<(), Limit> {
        self.tick()?;
        let nodes = &self.nodes;
        let picked = parts
            .iter()
            .zip(picks)
            .map(|(&(place, part), &pick)| (place, nodes[part].values[pick as usize]));
        let given = picked.clone().map(|(place, (value, _))| (way.children[place].role, value));
        let value = self.forest.evaluate(way, nodes[node].is_state, given)?;
        let (store, values) = (&mut self.forest.work.store, &nodes[node].values);
        if let Some(&(first, _)) = values.first() {
            let hash = (store.hash_key(node.0.into(), &[value]) >> 32) as u32;
            let is_it = |&(other, of, place): &(u32, Listed, u32)| {
                other == hash && of == node && store.equal(values[place as usize].0, value)
            };
            if self.known.find(spread(hash), is_it).is_some() || store.equal(first, value) {
                return Ok(());
            }
            let entry = (hash, node, values.len() as u32);
            self.known.insert_unique(spread(hash), entry, |&(hash, ..)| spread(hash));
        }
        let mut proof = Entry::NOTHING;
        if self.wants_proofs {
            let mut children: SmallVec<[Entry; 4]> = smallvec![];
            children.extend(way.children.iter().map(|child| child.node));
            picked.for_each(|(place, (_, proof))| children[place] = proof);
            proof = self.prove(way, &children);
        }
        self.nodes[node].values.push((value, proof));
        (self.held, self.has_grown) = (self.held + 1, true);
        Ok(())
    }

    /// The proof of `way`, which has just been evaluated, with these proofs of its children.
    fn prove(&mut self, way: &Way, children: &[Entry]) -> Entry {
        let Forest { log, slots, .. } = self.forest;
        let Head::Instance(instance) = way.head else {
            return children.first().copied().unwrap_or(Entry::NOTHING);
        };
        let mut premises = Entry::NOTHING;
        for (child, &proof) in way.children.iter().zip(children) {
            premises = match (child.role, log.nodes[proof]) {
                (Role::Earlier(set), Node::Instance(state, earlier)) => {
                    slots[..set].copy_from_slice(log.slots(state));
                    earlier
                }
                _ => log.then(premises, proof),
            };
        }
        log.instance(log.rule(instance), slots, premises, log.end(instance))
    }
}
