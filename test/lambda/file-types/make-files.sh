#!/usr/bin/env bash
# Makes the files in files/ with Debian's imagemagick, ffmpeg, libreoffice, python3-uno, zip, p7zip-full and xz-utils.
set -euo pipefail
cd "$(dirname "$0")/files"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for type in png jpg gif webp bmp tif ico heic avif jp2 psd tga pcx ppm pbm xpm wbmp dds hdr sgi; do
  convert -size 16x16 gradient:red-blue -depth 8 -strip "image.$type"
done
convert -size 16x16 gradient:red-blue -depth 8 TIFF64:big.tif
convert -size 70x60 -seed 1 plasma: directory-last.tif

video() { ffmpeg -v error -y -f lavfi -i sine=d=0.2:r=8000 -f lavfi -i testsrc=d=0.2:s=128x96:r=25 -map 0 -map 1 "$@"; }
sound() { ffmpeg -v error -y -f lavfi -i sine=d=0.2:r=8000 "$@"; }
for type in mp4 mov mkv webm avi wmv ogv m4v; do video -b:v 20k "video.$type"; done
video -b:v 20k -ar 44100 video.flv
video -b:v 20k -f mpegts video.m2t
video -b:v 20k -ar 32000 -b:a 32k video.mpg
video -b:v 20k -c:a aac video.3gp
video -movflags frag_keyframe+empty_moov fragments.mp4
for type in wav flac ogg opus m4a aac aiff au caf mka webm; do sound "sound.$type"; done
sound -b:a 32k sound.wma
sound -af apad=whole_dur=1 sound.mp3
sound -rf64 always rf64.wav
sound -c:a aac -brand mp42 android.m4a
sound -c:a aac sound.3gp
ffmpeg -v error -y -f lavfi -i testsrc=d=0.2:s=16x16:r=10 -f apng animated.png

printf 'A short letter.\n' > "$work/letter.txt"
printf 'name,size\ncitta,3\n' > "$work/table.csv"
cat > "$work/slides.fodp" <<'XML'
<?xml version="1.0"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
  xmlns:draw="urn:oasis:names:tc:opendocument:xmlns:drawing:1.0"
  office:mimetype="application/vnd.oasis.opendocument.presentation">
  <office:body><office:presentation><draw:page/></office:presentation></office:body>
</office:document>
XML
office() { soffice "-env:UserInstallation=file://$work/profile" --headless --convert-to "$1" --outdir "${3:-.}" "$work/$2" > /dev/null; }
for type in docx docm dotx doc odt rtf pdf; do office $type letter.txt; done
for type in xlsx xls ods; do office $type table.csv; done
for type in pptx odp; do office $type slides.fodp; done
# Only LibreOffice's API can set a password.
soffice "-env:UserInstallation=file://$work/profile" --headless '--accept=pipe,name=fixtures;urp;' &
/usr/bin/python3 - "$PWD" <<'PYTHON'
import sys, time, uno
from com.sun.star.beans import NamedValue, PropertyValue
local = uno.getComponentContext()
resolver = local.ServiceManager.createInstance('com.sun.star.bridge.UnoUrlResolver')
time.sleep(20)
office = resolver.resolve('uno:pipe,name=fixtures;urp;StarOffice.ServiceManager')
desktop = office.createInstance('com.sun.star.frame.Desktop')
letter = desktop.loadComponentFromURL(f'file://{sys.argv[1]}/letter.odt', '_blank', 0, ())
keys = uno.Any('[]com.sun.star.beans.NamedValue', (NamedValue('CryptoType', 'Standard'), NamedValue('OOXPassword', 'secret')))
options = PropertyValue(Name='FilterName', Value='MS Word 2007 XML'), PropertyValue(Name='EncryptionData', Value=keys)
letter.storeToURL(f'file://{sys.argv[1]}/password.docx', options)
letter.close(True)
desktop.terminate()
PYTHON
wait

rm -f archive.*
zip -qj archive.zip "$work/letter.txt"
zip -qj -P secret archive.password.zip "$work/letter.txt"
7z a archive.7z "$work/letter.txt" > /dev/null
tar -C "$work" -b 1 -cf archive.tar letter.txt
gzip -nc archive.tar > archive.tar.gz
bzip2 -c archive.tar > archive.tar.bz2
xz -c archive.tar > archive.tar.xz
