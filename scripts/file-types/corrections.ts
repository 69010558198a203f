// What the sources lack, or disagree on. Lists are separated by spaces.

/** Types whose first extension is the same are taken for names of one format, but for these extensions. */
export const SHARED_EXTENSIONS: string =
  'ac aep ai arc asc asf drc exp f4v heic mpc mpp mts obj ogg ogm opus org pdb prc scm skp spx st stl sub vhd';

/** Extensions that say nothing of a file's format. */
export const MEANINGLESS_EXTENSIONS: string = 'alias bin dat raw sav tar.gz';

/** Formats whose signature is optional or weak, or is not the only one in use. Their container has to do. */
export const WITHOUT_RELIABLE_SIGNATURE: string = `
  application/java-archive application/pgp-encrypted application/x-apple-diskimage application/x-xpinstall
  application/vnd.sketchup.skp application/vnd.autodesk.fbx application/x-ms-regedit application/x-blender
  application/vnd.ms-excel.sheet.binary.macroenabled.12 application/x-cpio application/x-asar image/vnd.dxf
  image/apng image/heic image/heic-sequence image/heif-sequence
  image/x-adobe-dng image/x-canon-cr2 image/x-nikon-nef image/x-sony-arw model/stl video/3gpp video/3gpp2
  video/quicktime video/webm video/x-m4v`;

export interface Correction {
  aliases?: string;
  /** Added. A name with one of these gets this type. */
  extensions?: string;
  /** Added, as a second meaning. */
  also?: string;
  /** Extensions to take away. */
  not?: string;
  container?: string;
}

/** By the name that the format is to be stored under. */
export const CORRECTIONS: Record<string, Correction> = {
  'application/dicom': { extensions: 'dcm dicom' },
  'application/gzip': { aliases: 'application/x-gzip application/x-compressed-tar', extensions: 'tgz' },
  'application/illustrator': { container: 'application/pdf', also: 'ai' },
  'application/java-archive': { aliases: 'application/x-java-archive', container: 'application/zip' },
  'application/json': { aliases: 'text/json', container: 'text/plain' },
  'application/msword': { aliases: 'application/vnd.ms-word application/x-msword' },
  // Unrelated programs use these, so such a file may hold anything.
  'application/octet-stream': { also: 'a cap dmp fit hdr in it map mod pic ras res rgb' },
  'application/ogg': { aliases: 'application/x-ogg' },
  'application/pdf': { aliases: 'application/x-pdf application/acrobat image/pdf' },
  'application/postscript': { aliases: 'application/eps image/x-eps' },
  'application/rtf': { container: 'text/plain', also: 'doc' },
  'application/sql': { container: 'text/plain' },
  'application/toml': { container: 'text/plain' },
  'application/vnd.android.package-archive': { container: 'application/zip' },
  'application/vnd.ms-excel': { aliases: 'application/msexcel application/x-msexcel application/excel' },
  'application/vnd.ms-powerpoint': { aliases: 'application/mspowerpoint application/powerpoint' },
  'application/vnd.ms-outlook': { container: 'application/x-cfb' },
  'application/vnd.ms-project': { extensions: 'mpp' },
  'application/vnd.visio': { not: 'vsdx vtx' },
  'application/vnd.rar': { aliases: 'application/x-rar' },
  'application/vnd.sqlite3': { aliases: 'application/x-sqlite3', extensions: 'sqlite sqlite3' },
  'application/x-bzip2': { aliases: 'application/x-bzip', extensions: 'bz2 tbz2' },
  'application/x-debian-package': { aliases: 'application/vnd.debian.binary-package' },
  'application/x-elf': { aliases: 'application/x-executable application/x-sharedlib', extensions: 'elf so' },
  'application/x-msdownload': { aliases: 'application/vnd.microsoft.portable-executable', not: 'bat msi' },
  'application/x-msi': { aliases: 'application/x-ms-installer', extensions: 'msi', container: 'application/x-cfb' },
  'application/x-ndjson': { aliases: 'application/jsonl', extensions: 'ndjson jsonl', container: 'text/plain' },
  'application/x-sh': { aliases: 'application/x-shellscript text/x-sh', container: 'text/plain' },
  'application/x-subrip': { container: 'text/plain' },
  'application/x-xpinstall': { container: 'application/zip' },
  'application/xml': { container: 'text/plain' },
  'application/zip': { aliases: 'application/x-zip multipart/x-zip' },
  'audio/3gpp': { also: '3gp', extensions: '3ga', container: 'video/3gpp' },
  'audio/aac': { aliases: 'audio/vnd.dlna.adts audio/aacp audio/aac-adts' },
  'audio/aiff': {},
  'audio/amr': { aliases: 'audio/amr-wb', extensions: 'awb' },
  'audio/flac': {},
  'audio/midi': { aliases: 'audio/mid audio/x-midi' },
  'audio/mp4': { aliases: 'audio/m4a audio/mp4a-latm audio/x-m4b', also: 'm4p m4r f4a', container: 'video/mp4' },
  'audio/mpeg': { aliases: 'audio/x-mp3 audio/x-mpeg audio/mpeg3 audio/x-mpeg-3' },
  'audio/ogg': { aliases: 'audio/opus audio/vorbis audio/speex audio/x-vorbis+ogg', container: 'application/ogg' },
  'audio/wav': { aliases: 'audio/x-pn-wav', also: 'rf64' },
  'audio/webm': { also: 'webm', container: 'video/webm' },
  'audio/x-matroska': { aliases: 'audio/matroska', container: 'video/x-matroska' },
  'audio/x-ms-wma': { aliases: 'audio/x-ms-asf', container: 'video/x-ms-asf' },
  'audio/x-tta': { extensions: 'tta' },
  'audio/x-w64': { extensions: 'w64' },
  'font/woff': { aliases: 'application/font-woff' },
  'image/apng': { also: 'png', container: 'image/png' },
  'image/bmp': { aliases: 'image/x-bmp' },
  'image/emf': { aliases: 'image/x-emf' },
  'image/heic': { container: 'image/heif' },
  'image/heic-sequence': { container: 'image/heif' },
  'image/heif': { extensions: 'hif' },
  'image/heif-sequence': { container: 'image/heif' },
  'image/jpeg': { aliases: 'image/jpg image/pjpeg', extensions: 'jfif pjpeg pjp' },
  'image/png': { aliases: 'image/x-png', also: 'ico' },
  'image/qoi': { extensions: 'qoi' },
  'image/svg+xml': { aliases: 'image/svg image/svg+xml-compressed' },
  'image/tiff': { aliases: 'image/tif image/x-tiff' },
  'image/vnd.adobe.photoshop': { aliases: 'image/x-photoshop application/x-photoshop', extensions: 'psb' },
  'image/vnd.microsoft.icon': { aliases: 'image/ico', also: 'cur' },
  'image/vnd.radiance': { extensions: 'hdr' },
  'image/aces': { aliases: 'image/x-exr' },
  'image/wmf': { aliases: 'image/x-wmf', not: 'wmz emf emz' },
  'image/x-adobe-dng': {},
  'image/x-canon-cr2': { extensions: 'cr2', container: 'image/tiff' },
  'image/x-nikon-nef': {},
  'image/x-portable-anymap': { extensions: 'pam' },
  'image/x-portable-bitmap': { container: 'image/x-portable-anymap' },
  'image/x-portable-graymap': { container: 'image/x-portable-anymap' },
  'image/x-portable-pixmap': { container: 'image/x-portable-anymap' },
  'image/x-raw-canon': { aliases: 'image/x-canon-crw', not: 'cr2' },
  'image/x-sony-arw': {},
  'image/x-tga': { aliases: 'image/x-targa' },
  'image/x-panasonic-rw2': { aliases: 'image/x-raw-panasonic' },
  'image/x-olympus-orf': {},
  'image/x-fujifilm-raf': { aliases: 'image/x-fuji-raf' },
  'image/sgi': { aliases: 'image/x-rgb' },
  'model/3mf': { container: 'application/zip' },
  'text/csv': { aliases: 'text/comma-separated-values text/x-comma-separated-values text/x-csv application/csv' },
  'text/markdown': { aliases: 'text/x-markdown' },
  // Each of these also names a binary format, or none.
  'text/plain': { also: 'bat dot key mts pot pub ts xm' },
  'text/vcard': { aliases: 'text/directory' },
  'text/yaml': { aliases: 'application/yaml application/x-yaml' },
  'video/3gpp': { container: 'video/mp4' },
  'video/3gpp2': { container: 'video/mp4' },
  'video/h265': { extensions: 'h265 hevc' },
  'video/mp2t': { aliases: 'video/vnd.dlna.mpeg-tts', extensions: 'mts' },
  'video/mp4': { not: 'm4p f4a f4b f4v' },
  'video/mpeg': { aliases: 'video/x-ms-vob', also: 'mod' },
  'video/ogg': { aliases: 'video/x-ogm video/x-theora+ogg', also: 'ogg', container: 'application/ogg' },
  'video/quicktime': { container: 'video/mp4' },
  'video/webm': { container: 'video/x-matroska' },
  'video/x-f4v': { container: 'video/mp4' },
  'video/x-ivf': { extensions: 'ivf' },
  'video/x-m4v': { container: 'video/mp4' },
  'video/x-ms-asf': { aliases: 'application/vnd.ms-asf', not: 'asx' },
  'video/x-ms-wmv': { container: 'video/x-ms-asf' },
  'video/x-msvideo': { aliases: 'video/avi video/msvideo' },
  'video/x-yuv4mpeg': { extensions: 'y4m' },
};
