//! Channels and forks. Sending never waits, and receiving waits for a message.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::code::{THREADS, Tag};
use super::machine::{Interruption, Machine, Thread, ThreadId};
use super::value::Value;
use crate::core::{Derivation, FailurePoint};
use crate::semantics::eval::Halt;
use crate::semantics::eval::footprint::Weight;
use crate::types::derived::Subject;
use crate::types::resources::operations::Operation;

/// A thread that waits for a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waiter {
    /// The main thread is 0, and the others count up as they are started.
    pub thread: usize,
    pub at: FailurePoint,
    pub is_offering: bool,
    /// The fork that made the channel.
    pub channel: FailurePoint,
    /// Whether it has the end that was given to the forked function.
    pub has_inner_end: bool,
}

#[derive(Default)]
struct Mailbox {
    messages: VecDeque<Value>,
    waiting: VecDeque<ThreadId>,
    weight: Weight,
}

type SharedMailbox = Rc<RefCell<Mailbox>>;

/// One end of a channel.
pub(super) struct End {
    inbox: SharedMailbox,
    /// A broadcast has several, and takes each message out of its box.
    outboxes: Vec<SharedMailbox>,
    is_a_broadcast: bool,
    fork: FailurePoint,
    is_inner: bool,
}

/// The end for a forked function, and the ends of its clients.
fn channel(fork: &FailurePoint, clients: usize, is_a_broadcast: bool) -> (Value, Vec<Value>) {
    let (inbox, outboxes) =
        (SharedMailbox::default(), Vec::from_iter((0..clients).map(|_| SharedMailbox::default())));
    let end = |inbox: &SharedMailbox, outboxes: Vec<SharedMailbox>, is_inner: bool| {
        Value::Channel(Rc::new(End {
            inbox: inbox.clone(),
            outboxes,
            is_a_broadcast: is_a_broadcast && is_inner,
            fork: fork.clone(),
            is_inner,
        }))
    };
    (
        end(&inbox, outboxes.clone(), true),
        outboxes.iter().map(|own| end(own, vec![inbox.clone()], false)).collect(),
    )
}

impl Machine<'_, '_> {
    pub(super) fn send(&mut self, channel: Value, message: Value) -> Result<Value, Halt> {
        let Value::Channel(end) = &channel else { return Err(Halt::IllTyped) };
        let message = if end.is_a_broadcast && message.tag() == Some(Tag::Boxed) {
            message.into_content()
        } else {
            message
        };
        for (outbox, message) in
            end.outboxes.iter().zip(std::iter::repeat_n(message, end.outboxes.len()))
        {
            let Mailbox { messages, waiting, weight } = &mut *outbox.borrow_mut();
            messages.push_back(message);
            weight.set(messages.capacity() * size_of::<Value>());
            waiting.pop_front().into_iter().for_each(|own| self.wake(own));
        }
        Ok(channel)
    }

    /// The next message, and the channel, which is on top of the stack.
    pub(super) fn receive(
        &mut self,
        thread: &mut Thread,
        at: &FailurePoint,
        is_offering: bool,
    ) -> Result<[Value; 2], Interruption> {
        let Some(Value::Channel(end)) = thread.stack.last() else {
            return Err(Halt::IllTyped.into());
        };
        let Some(message) = end.inbox.borrow_mut().messages.pop_front() else {
            let waiter = Waiter {
                thread: self.current.0,
                at: at.clone(),
                is_offering,
                channel: end.fork.clone(),
                has_inner_end: end.is_inner,
            };
            end.inbox.borrow_mut().waiting.push_back(self.current);
            return Err(Interruption::Blocked(waiter));
        };
        Ok([message, thread.pop()])
    }

    /// Starts `function` on one end of a new channel, and gives the other.
    pub(super) fn fork(
        &mut self,
        operation: Operation,
        at: &FailurePoint,
        function: Value,
    ) -> Value {
        let (inner, mut outer) = channel(at, 1, false);
        let is_shared = matches!(operation, Operation::Fork | Operation::ForkNonLinear);
        let [inner, outer] =
            [inner, outer.remove(0)].map(|own| if is_shared { own.boxed() } else { own });
        self.spawn(THREADS[usize::from(operation == Operation::Fork)], vec![function, inner]);
        outer
    }

    /// A fork that gives a vector with a channel for each client.
    pub(super) fn fork_counted(
        &mut self,
        operation: Operation,
        used: &Derivation,
        [function, mut number]: [Value; 2],
    ) -> Result<Value, Halt> {
        let (Subject::Counted([_, vector]), mut count) = (&used.derived.subject, 0) else {
            return Err(Halt::IllTyped);
        };
        while let Some(less) = self.force(number)?.into_parts().pop() {
            (number, count) = (less, count + 1);
        }
        let mut clients = Vec::new();
        if operation == Operation::ForkMulticast {
            let inner;
            (inner, clients) = channel(&used.failure_point, count, true);
            self.spawn(THREADS[0], vec![function, inner]);
        } else {
            for server in std::iter::repeat_n(function.into_content(), count) {
                let server = self.force(server)?;
                let client = self.fork(operation, &used.failure_point, server);
                clients.push(if operation == Operation::ForkReplicate {
                    client.boxed()
                } else {
                    client
                });
            }
        }
        let [nil, cons] = [0, 1].map(|index| self.code.tag(&vector.name, index));
        Ok(clients
            .into_iter()
            .rfold(Value::Atom(nil), |rest, first| Value::node(cons, [first, rest])))
    }
}
