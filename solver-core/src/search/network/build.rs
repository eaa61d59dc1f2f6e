//! Making the network of some entries, from the abstraction that their meaning offers.

use super::{Network, Rule, RuleId, Test, Way};
use crate::explain::Inquiry;
use crate::language::{Constraint, EntryId};
use crate::search::screen;
use crate::util::graph::Adjacency;
use crate::util::{Set, Unknown};

impl Network {
    /// The network of some entries. Without an abstraction of them, its only tests are those that
    /// rule out a screened alternative.
    pub(in crate::search) fn new(
        inquiry: &Inquiry<'_>,
        members: &[EntryId],
    ) -> Result<Network, Unknown> {
        let entries = inquiry.entries;
        let mut mentioned: Vec<Constraint> = Vec::with_capacity(members.len());
        members.iter().for_each(|&entry| mentioned.extend(entries.mentioned(entry)));
        let mut abstraction = inquiry.run.shortcuts().abstraction(inquiry.terms, &mentioned);
        drop(mentioned);
        let screened = match abstraction {
            Some(_) => Set::default(),
            None => screen::impossible(inquiry, members)?,
        };
        let (mut network, mut tests, mut scope) = (Network::default(), Vec::new(), Vec::new());
        for &entry in members {
            let (first_way, mut is_exact) = (network.ways.len() as u32, abstraction.is_some());
            for pick in entries.picks(entry) {
                inquiry.run.meter.tick()?;
                if let Some(abstraction) = &mut abstraction {
                    for constraint in entries.required(entry, pick) {
                        is_exact &= abstraction.add_tests(constraint, &mut tests);
                    }
                }
                tests.extend(screened.contains(&(entry, pick)).then_some(Test::Never));
                scope.extend(tests.iter().flat_map(|test| test.slots()));
                network.ways.push(Way { pick, cost: entries.cost(entry, pick) });
                network.tests.push(tests.drain(..));
            }
            scope.sort_unstable();
            scope.dedup();
            network.scopes.push(scope.drain(..));
            let ways = first_way..network.ways.len() as u32;
            network.rules.push(Rule { entry, ways, is_exact });
        }
        network.is_screened = !screened.is_empty();
        (network.domain, network.slots) = abstraction.map(|it| it.finish()).unwrap_or_default();
        let of_rule = |rule: RuleId| network.scope(rule).iter().map(move |slot| (slot.0, rule));
        network.uses = Adjacency::new(network.slots.len(), network.rules().flat_map(of_rule));
        Ok(network)
    }
}
