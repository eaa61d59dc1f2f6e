//! The views of a sample's classes, by the definition: every way up is listed.

use super::sample::{Head, Sample, Type};

/// The view of a class with this name that is below all its others, if there is one.
pub(super) fn lowest_view(sample: &Sample, class: Head, wanted: Head) -> Option<Type> {
    let mut views = every_view(sample, &Type::Node(class, vec![Type::This; class.arity()]));
    views.retain(|view| matches!(view, Type::Node(head, _) if *head == wanted));
    let is_lowest = |low: &&Type| views.iter().all(|high| is_below(sample, low, high, &[]));
    views.iter().find(is_lowest).cloned()
}

fn every_view(sample: &Sample, own: &Type) -> Vec<Type> {
    let mut views = vec![own.clone()];
    let Type::Node(head, parts) = own else { return views };
    for &(_, above) in sample.order.iter().filter(|pair| Head::Base(pair.0) == *head) {
        views.extend(every_view(sample, &Type::Node(Head::Base(above), Vec::new())));
    }
    for (_, parent) in sample.inherits.iter().filter(|rule| rule.0 == *head) {
        views.extend(every_view(sample, &with_argument(parent, parts)));
    }
    views
}

fn with_argument(template: &Type, arguments: &[Type]) -> Type {
    match template {
        Type::Node(head, parts) => {
            Type::Node(*head, parts.iter().map(|part| with_argument(part, arguments)).collect())
        }
        _ => arguments[0].clone(),
    }
}

fn is_below(sample: &Sample, sub: &Type, sup: &Type, assumed: &[(&Type, &Type)]) -> bool {
    if sub == sup || assumed.contains(&(sub, sup)) {
        return true;
    }
    let assumed = [assumed, &[(sub, sup)]].concat();
    every_view(sample, sub).iter().any(|view| match (view, sup) {
        (Type::Node(Head::Class(own), low), Type::Node(Head::Class(class), high))
            if own == class =>
        {
            let variance = sample.variances[*class];
            (variance == '-' || is_below(sample, &low[0], &high[0], &assumed))
                && (variance == '+' || is_below(sample, &high[0], &low[0], &assumed))
        }
        _ => view == sup,
    })
}
