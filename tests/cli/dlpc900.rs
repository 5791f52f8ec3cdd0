use super::Shell;

/// What a wire log uploads, read by the programmer's guide alone: each entry's (depth, image, bit), and the
/// stream of each (image, half).
#[derive(Default)]
struct Upload {
    entries: Vec<[usize; 3]>,
    streams: std::collections::HashMap<(usize, usize), Vec<u8>>,
}

impl Upload {
    fn read(shell: &Shell) -> Self {
        let (stream, mut upload, mut at, mut image) =
            (shell.transfers("a.log", "hid w").concat(), Self::default(), 0, 0);
        let word = |at: usize| usize::from(stream[at]) | usize::from(stream[at + 1]) << 8;
        while at < stream.len() {
            let (data, end) = (at + 6, at + 4 + word(at + 2));
            match word(at + 4) {
                0x1a34 => upload.entries.push([
                    usize::from(stream[data + 5] >> 1 & 7) + 1,
                    word(data + 10) & 0x7ff,
                    word(data + 10) >> 11,
                ]),
                0x1a2a | 0x1a2c => image = word(data),
                command @ (0x1a2b | 0x1a2d) => upload
                    .streams
                    .entry((image, (command - 0x1a2b) / 2))
                    .or_default()
                    .extend(&stream[data + 2..end]),
                _ => {}
            }
            at = end.next_multiple_of(64);
        }
        upload
    }
}

/// The width and the pixels of an enhanced RLE image.
fn decompress(stream: &[u8]) -> (usize, Vec<usize>) {
    let (width, mut bytes, mut pixels) = (
        usize::from(stream[4]) | usize::from(stream[5]) << 8,
        stream[48..].iter().map(|&byte| usize::from(byte)),
        Vec::new(),
    );
    assert_eq!(stream[25], 2);
    let length = |bytes: &mut dyn Iterator<Item = usize>| {
        bytes.next().map(|low| if low < 128 { low } else { low & 127 | bytes.next().unwrap() << 7 }).unwrap()
    };
    let pixel =
        |bytes: &mut dyn Iterator<Item = usize>| bytes.take(3).fold(0, |pixel, byte| pixel << 8 | byte);
    loop {
        match length(&mut bytes) {
            0 => match length(&mut bytes) {
                1 => match length(&mut bytes) {
                    0 => return (width, pixels),
                    count => pixels.extend_from_within(pixels.len() - width..pixels.len() - width + count),
                },
                count => pixels.extend((0..count).map(|_| pixel(&mut bytes))),
            },
            count => pixels.resize(pixels.len() + count, pixel(&mut bytes)),
        }
    }
}

fn rebuilds_every_pattern(shell: &Shell, arguments: &str) -> usize {
    shell.ok(&format!("new {arguments} -o a.ron"));
    shell.ok("apply a.ron --device sim --log a.log");
    shell.ok("export a.ron --format png -o png");
    let (upload, images) = (Upload::read(shell), shell.images("png"));
    let pictures: std::collections::HashMap<_, _> =
        upload.streams.iter().map(|(key, stream)| (*key, decompress(stream))).collect();
    assert_eq!(upload.entries.len(), images.len());
    for (&[depth, image, bit], expected) in upload.entries.iter().zip(&images) {
        let (width, top) = (pictures[&(image, 0)].0, (1 << depth) - 1);
        for at in (0..expected.len() / 3).step_by(251) {
            let (x, y) = (at % expected.width() as usize, at / expected.width() as usize);
            let code = pictures[&(image, x / width)].1[y * width + x % width] >> bit & top;
            assert_eq!(code * 255 / top, usize::from(expected.as_raw()[3 * at]));
        }
    }
    upload.streams.values().map(Vec::len).sum()
}

#[test]
fn the_gray_set_takes_15581_bytes_and_is_rebuilt_from_the_log() {
    assert_eq!(
        rebuilds_every_pattern(
            &Shell::new(),
            "--projector dlp6500 --add gray:axis=x --add gray:axis=y --add white --add black"
        ),
        15_581
    );
}

#[test]
fn pictures_greys_and_two_controllers_are_rebuilt_too() {
    let shell = Shell::new();
    image::GrayImage::from_fn(2560, 1600, |x, y| image::Luma([(x / 100 * 7 + y / 90 * 13) as u8]))
        .save(shell.path("picture.png"))
        .unwrap();
    rebuilds_every_pattern(
        &shell,
        "--projector dlp9000 --add ramp:axis=y --add picture.png --add gray:cell=700 --add ramp",
    );
}

#[test]
fn ti_s_files_go_out_and_come_back() {
    let shell = Shell::new();
    shell.ok("new --projector dlp5500 --add gray:cell=256 --add ramp --exposure 5ms --dark 1ms -o a.ron");
    shell.ok("export a.ron --format png -o png");
    shell.ok("export a.ron --format ti-settings -o set.txt");
    shell.ok("new --projector dlp5500 --add set.txt -o b.ron");
    shell.ok("export b.ron --format ti-batch -o batch.txt");
    assert!(
        shell
            .ok("batch batch.txt --projector dlp5500")
            .contains("2: 5000 us lit, 1000 us dark, 8 bit, white")
    );
    shell.ok("batch batch.txt --projector dlp5500 --device sim --shown shown");
    assert!(shell.images("shown") == shell.images("png"));
}

#[test]
fn a_video_table_of_two_frames_is_sent_whole_over_displayport() {
    let shell = Shell::new();
    std::fs::write(shell.path("two.txt"), "Video Mode\n0,8,16000,0,4,1,1\n8,8,16000,0,1,1,1\n").unwrap();
    shell.ok("new --projector dlp9000 --add two.txt -o a.ron");
    shell.ok("apply a.ron --device sim --log a.log");
    assert_eq!(Upload::read(&shell).entries, [[8, 0, 0], [8, 0, 8]]);
    assert!(shell.transfers("a.log", "hid w").iter().any(|report| report[4..7] == [0x01, 0x1a, 2]));
}
