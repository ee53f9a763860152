//! Decompressing a long member on a second thread, while the first parses.
//!
//! Such a file is one task, so other cores are often idle. Only the caller's thread reads the file.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::{io, panic};

use super::bgzf::BLOCK_BYTES;
use super::members::{Member, Progress};

/// Long enough to hide the waking of a thread. A shorter member, or a header, starts none.
const TURN_BYTES: usize = 1 << 20;

pub struct Ahead<M> {
    /// `None` while the helper has it.
    turn: Option<Box<Turn<M>>>,
    helper: Option<Worker<M>>,
    decoded_here: usize,
    /// The last turn's bytes, of which those from `given` on are still to be given.
    ready: Vec<u8>,
    given: usize,
    /// Whether the member ends after them, or why it cannot go on.
    outcome: io::Result<bool>,
    stored_per_turn: usize,
}

/// All that the helper works on. It comes back whole, so the helper holds no memory.
struct Turn<M> {
    member: M,
    stored: Vec<u8>,
    read: usize,
    decoded: Vec<u8>,
    outcome: io::Result<bool>,
}

impl<M: Member> Turn<M> {
    /// Goes a block at a time, so that damage costs no more rows than on one thread.
    fn take(&mut self) {
        let mut written = 0;
        self.read = 0;
        self.decoded.resize(TURN_BYTES, 0);
        while written < TURN_BYTES && matches!(self.outcome, Ok(false)) {
            let into = &mut self.decoded[written..TURN_BYTES.min(written + BLOCK_BYTES)];
            match self.member.run(&self.stored[self.read..], into) {
                Ok(Progress { read: 0, written: 0, ended: false }) => break,
                Ok(step) => {
                    (self.read, written) = (self.read + step.read, written + step.written);
                    self.outcome = Ok(step.ended);
                }
                Err(error) => self.outcome = Err(error),
            }
        }
        self.decoded.truncate(written);
    }
}

impl<M: Member> Member for Ahead<M> {
    const ALLOWS_GAPS: bool = M::ALLOWS_GAPS;

    fn start() -> io::Result<Self> {
        let (stored, decoded) = Default::default();
        let turn = Turn { member: M::start()?, stored, read: 0, decoded, outcome: Ok(false) };
        Ok(Self {
            turn: Some(Box::new(turn)),
            helper: None,
            decoded_here: 0,
            ready: Vec::new(),
            given: 0,
            outcome: Ok(false),
            stored_per_turn: BLOCK_BYTES,
        })
    }

    /// Enough for the turn that is under way, and for the next.
    fn wanted(&self) -> usize {
        let starts_turn = self.helper.is_some() && self.given == self.ready.len();
        if starts_turn { 2 * self.stored_per_turn } else { 1 }
    }

    fn run(&mut self, stored: &[u8], into: &mut [u8]) -> io::Result<Progress> {
        if let (Some(turn), None) = (&mut self.turn, &self.helper) {
            let step = turn.member.run(stored, into)?;
            let was_short = self.decoded_here < TURN_BYTES;
            self.decoded_here = self.decoded_here.saturating_add(step.written);
            if was_short && self.decoded_here >= TURN_BYTES && !step.ended {
                self.helper = Worker::start();
            }
            return Ok(step);
        }
        let is_due = self.given == self.ready.len() && matches!(self.outcome, Ok(false));
        let read = if is_due { self.change_turns(stored) } else { 0 };
        let written = into.len().min(self.ready.len() - self.given);
        into[..written].copy_from_slice(&self.ready[self.given..][..written]);
        self.given += written;
        if written == 0 && self.outcome.is_err() {
            std::mem::replace(&mut self.outcome, Ok(false))?;
        }
        let ended = self.given == self.ready.len() && matches!(self.outcome, Ok(true));
        Ok(Progress { read, written, ended })
    }
}

impl<M: Member> Ahead<M> {
    /// Waits for a turn and starts the next. Returns how much of `stored` the first used.
    fn change_turns(&mut self, stored: &[u8]) -> usize {
        self.start_turn(stored);
        let Some(mut turn) = self.helper.as_mut().and_then(Worker::wait) else { return 0 };
        let read = turn.read;
        std::mem::swap(&mut self.ready, &mut turn.decoded);
        self.given = 0;
        self.outcome = std::mem::replace(&mut turn.outcome, Ok(false));
        self.stored_per_turn = (read + read / 4).clamp(BLOCK_BYTES, TURN_BYTES);
        self.turn = Some(turn);
        // A turn with no bytes would look like the end of the file.
        if matches!(self.outcome, Ok(false)) && read < stored.len() {
            self.start_turn(&stored[read..]);
        }
        read
    }

    fn start_turn(&mut self, stored: &[u8]) {
        let Some(Worker { turns: Some(turns), .. }) = &self.helper else { return };
        let Some(mut turn) = self.turn.take() else { return };
        turn.stored.clear();
        turn.stored.extend_from_slice(&stored[..stored.len().min(self.stored_per_turn)]);
        turn.decoded.reserve_exact(TURN_BYTES - turn.decoded.len());
        // It fails only after a panic, which the next wait raises.
        let _ = turns.send(turn);
    }
}

struct Worker<M> {
    turns: Option<SyncSender<Box<Turn<M>>>>,
    taken: Receiver<Box<Turn<M>>>,
    thread: Option<JoinHandle<()>>,
}

impl<M: Member> Worker<M> {
    /// `None` where there is one core, or no thread to be had.
    fn start() -> Option<Self> {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let ((turns, to_take), (give_back, taken)) =
            (sync_channel::<Box<Turn<M>>>(1), sync_channel(1));
        let thread = thread::Builder::new().name("firesteel-inflate".into()).spawn(move || {
            for mut turn in to_take {
                turn.take();
                let _ = give_back.send(turn);
            }
        });
        Some(Self { turns: Some(turns), taken, thread: Some(thread.ok()?) })
    }

    fn wait(&mut self) -> Option<Box<Turn<M>>> {
        let turn = self.taken.recv().ok();
        if turn.is_none() {
            self.thread.take()?.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        }
        turn
    }
}

impl<M> Drop for Worker<M> {
    fn drop(&mut self) {
        self.turns = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
