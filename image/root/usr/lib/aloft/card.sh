# shellcheck shell=sh
# The FAT partition. It is writable only for a moment, since a power cut can damage it then.
card=/boot/firmware

change_card() {
    mount -o remount,rw "$card" && "$@"
    sync
    mount -o remount,ro "$card"
}

write_for_notepad() { printf '%s\n' "$2" | sed 's/$/\r/' >"$1"; }

# Leaves the text $2 in the file $1, or with no text no file.
explain() {
    if [ -z "$2" ]; then
        [ ! -e "$card/$1" ] || change_card rm "$card/$1"
    elif [ "$2" != "$(tr -d '\r' 2>/dev/null <"$card/$1")" ]; then
        change_card write_for_notepad "$card/$1" "$2"
    fi
}

# These files as plain text, however Windows has saved them, but for letters outside ASCII in UTF-16.
as_text() { cat "$@" 2>/dev/null | tr -d '\r\000\376\377' | sed 's/^\xef\xbb\xbf//'; }
