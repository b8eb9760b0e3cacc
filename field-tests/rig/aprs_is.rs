//! A stand-in for an APRS-IS server, which keeps what each client says.

use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use super::{free_port, wait_for};

pub const PASSCODE: u16 = 18_403;

pub struct Server {
    pub port: u16,
    listener: TcpListener,
}

impl Server {
    pub fn new() -> Self {
        let port = free_port();
        let listener = TcpListener::bind(("127.0.0.1", port)).unwrap();
        listener.set_nonblocking(true).unwrap();
        Self { port, listener }
    }

    pub fn section(&self) -> String {
        format!("[igate]\nserver = '127.0.0.1:{}'\npasscode = {PASSCODE}\n", self.port)
    }

    /// Waits for a client, and answers its login.
    pub fn accept(&self) -> Client {
        let mut accepted = None;
        wait_for("a client of APRS-IS", || {
            accepted = self.listener.accept().ok();
            accepted.is_some()
        });
        let (stream, lines) = (accepted.unwrap().0, Arc::<Mutex<Vec<_>>>::default());
        let (input, kept) = (BufReader::new(stream.try_clone().unwrap()), lines.clone());
        thread::spawn(move || {
            input
                .split(b'\n')
                .map_while(Result::ok)
                .for_each(|line| kept.lock().unwrap().push(line))
        });
        let client = Client { stream, lines };
        client.say("# stand-in 1.0");
        client.wait_for(" vers ");
        let is_known = client.lines()[0].contains(&format!(" pass {PASSCODE} "));
        client.say(&format!(
            "# logresp AB1CD-11 {}verified, server TEST",
            if is_known { "" } else { "un" }
        ));
        client
    }
}

pub struct Client {
    stream: TcpStream,
    lines: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Client {
    pub fn say(&self, line: &str) {
        (&self.stream).write_all(format!("{line}\r\n").as_bytes()).unwrap();
    }

    /// The login and then the packets, escaped, each with its CR.
    pub fn lines(&self) -> Vec<String> {
        let lines = self.lines.lock().unwrap();
        lines
            .iter()
            .filter(|line| !line.starts_with(b"#"))
            .map(|line| line.escape_ascii().to_string())
            .collect()
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        wait_for(text, || self.lines().iter().any(|line| line.contains(text)));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.stream.shutdown(Shutdown::Both).ok();
    }
}
