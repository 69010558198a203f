/*! Derived, with changes, from mime-db (MIT; Jonathan Ong, Douglas Christopher Wilson), file-type (MIT; Sindre Sorhus)
 * and Apache Tika (The Apache Software Foundation; https://www.apache.org/licenses/LICENSE-2.0). */

/**
 * Written by scripts/file-types/write-table.ts. A line is `type|extensions|container|aliases`.
 * `type!` is recognised by its bytes, `?extension` has another first meaning, and `=alias` is a registered name.
 */
export const FORMAT_TABLE: string = `application/andrew-inset|ez
application/appinstaller|appinstaller
application/applixware|aw
application/appxbundle|appxbundle
application/appx|appx
application/atom+xml|atom
application/atomcat+xml|atomcat
application/atomdeleted+xml|atomdeleted
application/atomsvc+xml|atomsvc
application/atsc-dwd+xml|dwd
application/atsc-held+xml|held
application/atsc-rsat+xml|rsat
application/automationml-aml+xml|aml
application/automationml-amlx+zip|amlx
application/avro!|avro
application/bdoc|bdoc||application/x-bdoc
application/bizagi-modeler|bpm|application/zip
application/calendar+xml|xcs
application/cbor|cbor
application/ccxml+xml|ccxml
application/cdfx+xml|cdfx
application/cdmi-capability|cdmia
application/cdmi-container|cdmic
application/cdmi-domain|cdmid
application/cdmi-object|cdmio
application/cdmi-queue|cdmiq
application/coreldraw|cdr
application/cpl+xml|cpl
application/cu-seeme|cu
application/cwl|cwl
application/dash+xml|mpd|application/xml
application/dash-patch+xml|?mpp
application/davmount+xml|davmount
application/dicom!|dcm dicom
application/dif+xml|dif|application/xml
application/docbook+xml|dbk
application/dssc+der|dssc
application/dssc+xml|xdssc
application/ecmascript|ecma
application/emma+xml|emma
application/emotionml+xml|emotionml
application/envi.hdr|?hdr
application/epub+zip!|epub
application/exi|exi
application/express|exp
application/fdf|fdf||application/vnd.fdf
application/fdt+xml|fdt
application/font-tdpfr|pfr
application/geo+json|geojson
application/gml+xml|gml
application/gpx+xml|gpx
application/gxf|gxf
application/gzip!|gz tgz||application/x-gzip application/x-compressed-tar
application/hjson|hjson
application/hyperstudio|stk
application/illustrator|?ai|application/pdf
application/inkml+xml|ink inkml
application/ipfix|ipfix
application/its+xml|its
application/java-archive|jar war ear|application/zip|application/x-java-archive
application/java-serialized-object|ser
application/java-vm!|class
application/json!|json map|text/plain|text/json
application/json5|json5
application/jsonml+json|jsonml
application/ld+json|jsonld
application/lgr+xml|lgr
application/lost+xml|lostxml
application/mac-binhex40|hqx
application/mac-compactpro|cpt
application/mads+xml|mads
application/manifest+json|webmanifest|text/plain
application/marcxml+xml|mrcx
application/marc|mrc
application/mathematica|ma nb mb|text/plain
application/mathml+xml|mathml
application/mbox|mbox|text/plain
application/media-policy-dataset+xml|mpf
application/mediaservercontrol+xml|mscml
application/metalink+xml|metalink
application/metalink4+xml|meta4
application/mets+xml|mets
application/mmt-aei+xml|maei
application/mmt-usd+xml|musd
application/mods+xml|mods
application/mp21|m21 mp21
application/msixbundle|msixbundle
application/msix|msix
application/msword!|doc dot|application/x-cfb|application/vnd.ms-word application/x-msword
application/mxf!|mxf
application/n-quads|nq
application/n-triples|nt
application/node|cjs
application/octet-stream|?a ?cap ?dmp ?fit ?hdr ?in ?it ?map ?mod ?pic ?ras ?res ?rgb
application/oda|oda
application/oebps-package+xml|opf
application/ogg!|ogx||application/x-ogg
application/omdoc+xml|omdoc
application/onenote|onetoc onetoc2 onetmp onepkg one onea
application/oxps|oxps
application/p2p-overlay+xml|relo
application/patch-ops-error+xml|xer
application/pdf!|pdf||application/x-pdf application/acrobat image/pdf
application/pgp-encrypted|pgp
application/pgp-keys|asc
application/pgp-signature|sig ?asc
application/pics-rules|prf
application/pkcs10|p10
application/pkcs7-mime|p7m p7c
application/pkcs7-signature|p7s
application/pkcs8|p8
application/pkix-attr-cert|ac
application/pkix-cert|cer
application/pkix-crl|crl
application/pkix-pkipath|pkipath
application/pkixcmp|pki
application/pls+xml|pls
application/postscript!|ai eps ps epsf epsi||application/eps image/x-eps
application/provenance+xml|provx
application/prs.cww|cww
application/prs.xsf+xml|xsf
application/pskc+xml|pskcxml
application/raml+yaml|raml
application/rdf+xml|rdf owl xmp|application/xml
application/reginfo+xml|rif
application/relax-ng-compact-syntax|rnc|text/plain
application/resource-lists+xml|rl
application/resource-lists-diff+xml|rld
application/rls-services+xml|rs
application/route-apd+xml|rapd
application/route-s-tsid+xml|sls
application/route-usd+xml|rusd
application/rpki-ghostbusters|gbr
application/rpki-manifest|mft
application/rpki-roa|roa
application/rsd+xml|rsd
application/rss+xml|rss
application/rtf!|rtf ?doc|text/plain|=text/rtf
application/sbml+xml|sbml
application/scvp-cv-request|scq
application/scvp-cv-response|scs
application/scvp-vp-request|spq
application/scvp-vp-response|spp
application/sdp|sdp
application/senml+xml|senmlx
application/sensml+xml|sensmlx
application/sereal|srl
application/set-payment-initiation|setpay
application/set-registration-initiation|setreg
application/shf+xml|shf
application/sieve|siv sieve
application/sldworks|sldprt sldasm slddrw|application/x-cfb
application/smil+xml|smi smil sml|application/xml
application/sparql-query|rq
application/sparql-results+xml|srx
application/sql|sql|text/plain|application/x-sql text/x-sql
application/srgs+xml|grxml
application/srgs|gram
application/sru+xml|sru
application/ssdl+xml|ssdl
application/ssml+xml|ssml
application/swid+xml|swidtag
application/tei+xml|tei teicorpus
application/thraud+xml|tfi
application/timestamped-data|tsd
application/toml|toml|text/plain
application/trig|trig
application/ttml+xml|ttml
application/ubjson|ubj
application/urc-ressheet+xml|rsheet
application/urc-targetdesc+xml|td
application/vnd.1000minds.decision-model+xml|1km
application/vnd.3gpp.pic-bw-large|plb
application/vnd.3gpp.pic-bw-small|?psb
application/vnd.3gpp.pic-bw-var|pvb
application/vnd.3gpp2.tcap|tcap
application/vnd.3m.post-it-notes|pwn
application/vnd.accpac.simply.aso|aso
application/vnd.accpac.simply.imp|imp
application/vnd.acucobol|acu
application/vnd.acucorp|atc acutc
application/vnd.adobe.aftereffects.project|?aep
application/vnd.adobe.aftereffects.template|aet
application/vnd.adobe.air-application-installer-package+zip|air
application/vnd.adobe.formscentral.fcdt|fcdt
application/vnd.adobe.fxp|fxp fxpl
application/vnd.adobe.xdp+xml|xdp|application/xml
application/vnd.age|age
application/vnd.ahead.space|ahead
application/vnd.airzip.filesecure.azf|azf
application/vnd.airzip.filesecure.azs|azs
application/vnd.amazon.ebook|azw
application/vnd.americandynamics.acc|acc
application/vnd.amiga.ami|ami
application/vnd.android.package-archive!|apk|application/zip
application/vnd.anser-web-certificate-issue-initiation|cii
application/vnd.anser-web-funds-transfer-initiation|fti
application/vnd.antix.game-component|atx
application/vnd.apache.arrow.file!|arrow
application/vnd.apple.installer+xml|mpkg
application/vnd.apple.keynote|key|application/zip|application/x-iwork-keynote-sffkey
application/vnd.apple.mpegurl|m3u8
application/vnd.apple.numbers|numbers|application/zip|application/x-iwork-numbers-sffnumbers
application/vnd.apple.pages|pages|application/zip|application/x-iwork-pages-sffpages
application/vnd.apple.pkpass|pkpass
application/vnd.aristanetworks.swi|swi||application/vnd.arastra.swi
application/vnd.astraea-software.iota|iota
application/vnd.audiograph|aep
application/vnd.autodesk.fbx|fbx||application/x.autodesk.fbx
application/vnd.balsamiq.bmml+xml|bmml
application/vnd.blueice.multipass|mpm
application/vnd.bmi|bmi
application/vnd.businessobjects|rep
application/vnd.chemdraw+xml|cdxml
application/vnd.chipnuts.karaoke-mmd|mmd
application/vnd.cinderella|cdy
application/vnd.citationstyles.style+xml|csl
application/vnd.claymore|cla
application/vnd.cloanto.rp9|rp9
application/vnd.clonk.c4group|c4g c4d c4f c4p c4u
application/vnd.cluetrust.cartomobile-config-pkg|c11amz
application/vnd.cluetrust.cartomobile-config|c11amc
application/vnd.commonspace|csp
application/vnd.contact.cmsg|cdbcmsg
application/vnd.cosmocaller|cmc
application/vnd.crick.clicker.keyboard|clkk
application/vnd.crick.clicker.palette|clkp
application/vnd.crick.clicker.template|clkt
application/vnd.crick.clicker.wordbank|clkw
application/vnd.crick.clicker|clkx
application/vnd.criticaltools.wbs+xml|wbs
application/vnd.ctc-posml|pml
application/vnd.cups-ppd|ppd
application/vnd.curl.car|car
application/vnd.curl.pcurl|pcurl
application/vnd.dart|dart
application/vnd.data-vision.rdz|rdz
application/vnd.dbf|dbf dbase dbase3||application/x-dbf
application/vnd.dcmp+xml|dcmp
application/vnd.dece.data|uvf uvvf uvd uvvd
application/vnd.dece.ttml+xml|uvt uvvt
application/vnd.dece.unspecified|uvx uvvx
application/vnd.dece.zip|uvz uvvz
application/vnd.denovo.fcselayout-link|fe_launch
application/vnd.dna|dna
application/vnd.dolby.mlp|mlp
application/vnd.dpgraph|dpg
application/vnd.dreamfactory|dfac
application/vnd.ds-keypoint|kpxx
application/vnd.dvb.ait|ait
application/vnd.dvb.service|svc
application/vnd.dynageo|geo
application/vnd.ecowin.chart|mag
application/vnd.enliven|nml
application/vnd.epson.esf|esf
application/vnd.epson.msf|msf
application/vnd.epson.quickanime|qam
application/vnd.epson.salt|slt
application/vnd.epson.ssf|ssf
application/vnd.eszigno3+xml|es3 et3
application/vnd.etsi.asic-e+zip|asice|application/zip
application/vnd.etsi.asic-s+zip|asics|application/zip
application/vnd.ezpix-album|ez2
application/vnd.ezpix-package|ez3
application/vnd.fdsn.mseed|mseed
application/vnd.fdsn.seed|seed dataless
application/vnd.flographit|gph
application/vnd.fluxtime.clip|ftc
application/vnd.framemaker|fm frame maker book
application/vnd.frogans.fnc|fnc
application/vnd.frogans.ltf|ltf
application/vnd.fsc.weblaunch|fsc
application/vnd.fujitsu.oasys2|oa2
application/vnd.fujitsu.oasys3|oa3
application/vnd.fujitsu.oasysgp|fg5
application/vnd.fujitsu.oasysprs|bh2
application/vnd.fujitsu.oasys|oas
application/vnd.fujixerox.ddd|ddd
application/vnd.fujixerox.docuworks.binder|xbd
application/vnd.fujixerox.docuworks|xdw
application/vnd.fuzzysheet|fzs
application/vnd.genomatix.tuxedo|txd
application/vnd.geogebra.file|ggb
application/vnd.geogebra.slides|ggs
application/vnd.geogebra.tool|ggt
application/vnd.geometry-explorer|gex gre
application/vnd.geonext|gxt
application/vnd.geoplan|g2w
application/vnd.geospace|g3w
application/vnd.gmx|gmx
application/vnd.google-apps.document|gdoc
application/vnd.google-apps.drawing|gdraw
application/vnd.google-apps.form|gform
application/vnd.google-apps.jam|gjam
application/vnd.google-apps.map|gmap
application/vnd.google-apps.presentation|gslides
application/vnd.google-apps.script|gscript
application/vnd.google-apps.site|gsite
application/vnd.google-apps.spreadsheet|gsheet
application/vnd.google-earth.kml+xml|kml|application/xml
application/vnd.google-earth.kmz|kmz|application/zip
application/vnd.google.draco!|?drc
application/vnd.gov.sk.xmldatacontainer+xml|xdcf
application/vnd.grafeq|gqf gqs
application/vnd.groove-account|gac
application/vnd.groove-help|ghf
application/vnd.groove-identity-message|gim
application/vnd.groove-injector|grv
application/vnd.groove-tool-message|gtm
application/vnd.groove-tool-template|tpl
application/vnd.groove-vcard|vcg
application/vnd.hal+xml|hal
application/vnd.handheld-entertainment+xml|zmm
application/vnd.hbci|hbci
application/vnd.hhe.lesson-player|les
application/vnd.hp-hpgl|hpgl
application/vnd.hp-hpid|hpid
application/vnd.hp-hps|hps
application/vnd.hp-jlyt|jlt
application/vnd.hp-pclxl|pclxl
application/vnd.hp-pcl|pcl
application/vnd.hydrostatix.sof-data|sfd-hdstx
application/vnd.ibm.minipay|mpy
application/vnd.ibm.modcap|afp listafp list3820
application/vnd.ibm.rights-management|irm
application/vnd.ibm.secure-container|sc
application/vnd.iccprofile!|icc icm
application/vnd.igloader|igl
application/vnd.immervision-ivp|ivp
application/vnd.immervision-ivu|ivu
application/vnd.insors.igm|igm
application/vnd.intercon.formnet|xpw xpx
application/vnd.intergeo|i2g
application/vnd.intu.qbo|qbo
application/vnd.intu.qfx|qfx
application/vnd.iptc.g2.newsmessage+xml|nar|application/xml
application/vnd.ipunplugged.rcprofile|rcprofile
application/vnd.irepository.package+xml|irp
application/vnd.is-xpr|xpr
application/vnd.isac.fcs|fcs
application/vnd.jam|jam
application/vnd.java.hprof |hprof
application/vnd.java.hprof.text|hprof.txt|text/plain
application/vnd.jcp.javame.midlet-rms|rms
application/vnd.jisp|jisp
application/vnd.joost.joda-archive|joda
application/vnd.kahootz|ktz ktr
application/vnd.kde.karbon|karbon
application/vnd.kde.kchart|chrt
application/vnd.kde.kformula|kfo
application/vnd.kde.kivio|flw
application/vnd.kde.kontour|kon
application/vnd.kde.kpresenter|kpr kpt
application/vnd.kde.kspread|ksp
application/vnd.kde.kword|kwd kwt
application/vnd.kenameaapp|htke
application/vnd.kidspiration|kia
application/vnd.kinar|kne knp
application/vnd.koan|skp skd skt skm
application/vnd.kodak-descriptor|sse
application/vnd.las.las+xml|lasxml
application/vnd.llamagraphics.life-balance.desktop|lbd
application/vnd.llamagraphics.life-balance.exchange+xml|lbe
application/vnd.lotus-1-2-3|123 wk1 wk2 wk3 wk4
application/vnd.lotus-approach|apr
application/vnd.lotus-freelance|pre
application/vnd.lotus-notes|nsf
application/vnd.lotus-organizer|org
application/vnd.lotus-screencam|scm
application/vnd.lotus-wordpro|lwp
application/vnd.macports.portpkg|portpkg
application/vnd.mapbox-vector-tile|mvt
application/vnd.mcd|mcd
application/vnd.medcalcdata|mc1
application/vnd.mediastation.cdkey|cdkey
application/vnd.mfer|mwf
application/vnd.mfmp|mfm
application/vnd.micrografx.flo|flo
application/vnd.micrografx.igx|igx
application/vnd.mif|mif
application/vnd.mindjet.mindmanager|mmp mmap mmpt mmat mmmp mmas|application/zip
application/vnd.mobius.daf|daf
application/vnd.mobius.dis|dis
application/vnd.mobius.mbk|mbk
application/vnd.mobius.mqy|mqy
application/vnd.mobius.msl|msl
application/vnd.mobius.plc|plc
application/vnd.mobius.txf|txf
application/vnd.mophun.application|mpn
application/vnd.mophun.certificate|mpc
application/vnd.mozilla.xul+xml|xul
application/vnd.ms-artgalry|cil
application/vnd.ms-cab-compressed!|cab
application/vnd.ms-excel!|xls xlm xla xlc xlt xlw xll xld|application/x-cfb|application/msexcel application/x-msexcel application/excel
application/vnd.ms-excel.addin.macroenabled.12|xlam|application/zip
application/vnd.ms-excel.sheet.binary.macroenabled.12|xlsb|application/zip
application/vnd.ms-excel.sheet.macroenabled.12!|xlsm|application/zip
application/vnd.ms-excel.template.macroenabled.12!|xltm|application/zip
application/vnd.ms-fontobject!|eot
application/vnd.ms-htmlhelp!|chm
application/vnd.ms-ims|ims
application/vnd.ms-lrm|lrm
application/vnd.ms-officetheme|thmx
application/vnd.ms-outlook!|msg|application/x-cfb
application/vnd.ms-outlook-pst!|pst ost
application/vnd.ms-pki.seccat|cat
application/vnd.ms-pki.stl|?stl
application/vnd.ms-powerpoint!|ppt pps pot ppz ppa|application/x-cfb|application/mspowerpoint application/powerpoint
application/vnd.ms-powerpoint.addin.macroenabled.12|ppam|application/zip
application/vnd.ms-powerpoint.presentation.macroenabled.12!|pptm|application/zip
application/vnd.ms-powerpoint.slide.macroenabled.12|sldm|application/zip
application/vnd.ms-powerpoint.slideshow.macroenabled.12!|ppsm|application/zip
application/vnd.ms-powerpoint.template.macroenabled.12!|potm|application/zip
application/vnd.ms-project|mpp mpt|application/x-cfb
application/vnd.ms-visio.drawing!|vsdx|application/zip
application/vnd.ms-visio.drawing.macroenabled.12|vsdm|application/zip
application/vnd.ms-visio.stencil.macroenabled.12|vssm|application/zip
application/vnd.ms-visio.stencil|vssx|application/zip
application/vnd.ms-visio.template.macroenabled.12|vstm|application/zip
application/vnd.ms-visio.template|vstx|application/zip
application/vnd.ms-visio.viewer|vdx
application/vnd.ms-word.document.macroenabled.12!|docm|application/zip
application/vnd.ms-word.template.macroenabled.12!|dotm|application/zip
application/vnd.ms-works|wps wks wcm wdb|application/x-cfb
application/vnd.ms-wpl|wpl
application/vnd.ms-xpsdocument|xps ?oxps|application/zip
application/vnd.mseq|mseq
application/vnd.musician|mus
application/vnd.muvee.style|msty
application/vnd.mynfc|taglet
application/vnd.nato.bindingdataobject+xml|bdo
application/vnd.neurolanguage.nlu|nlu
application/vnd.nitf|ntf nitf||image/nitf
application/vnd.noblenet-directory|nnd
application/vnd.noblenet-sealer|nns
application/vnd.noblenet-web|nnw
application/vnd.nokia.n-gage.ac+xml|?ac
application/vnd.nokia.n-gage.data|ngdat
application/vnd.nokia.n-gage.symbian.install|n-gage
application/vnd.nokia.radio-presets|rpss
application/vnd.nokia.radio-preset|rpst
application/vnd.novadigm.edm|edm
application/vnd.novadigm.edx|edx
application/vnd.novadigm.ext|ext
application/vnd.oasis.opendocument.chart-template|otc|application/zip
application/vnd.oasis.opendocument.chart|odc|application/zip
application/vnd.oasis.opendocument.database|odb|application/zip|=application/vnd.oasis.opendocument.base
application/vnd.oasis.opendocument.flat.presentation|fodp|application/xml
application/vnd.oasis.opendocument.flat.spreadsheet|fods|application/xml
application/vnd.oasis.opendocument.flat.text|fodt|application/xml
application/vnd.oasis.opendocument.formula-template|odft|application/zip
application/vnd.oasis.opendocument.formula|odf|application/zip
application/vnd.oasis.opendocument.graphics!|odg|application/zip
application/vnd.oasis.opendocument.graphics-template!|otg|application/zip
application/vnd.oasis.opendocument.image-template|oti|application/zip
application/vnd.oasis.opendocument.image|odi|application/zip
application/vnd.oasis.opendocument.presentation!|odp|application/zip
application/vnd.oasis.opendocument.presentation-template!|otp|application/zip
application/vnd.oasis.opendocument.spreadsheet!|ods|application/zip
application/vnd.oasis.opendocument.spreadsheet-template!|ots|application/zip
application/vnd.oasis.opendocument.text!|odt|application/zip
application/vnd.oasis.opendocument.text-master|odm otm|application/zip
application/vnd.oasis.opendocument.text-template!|ott|application/zip
application/vnd.oasis.opendocument.text-web|oth|application/zip
application/vnd.olpc-sugar|xo
application/vnd.oma.dd2+xml|dd2
application/vnd.openblox.game+xml|obgx
application/vnd.openofficeorg.autotext|bau|application/zip
application/vnd.openofficeorg.extension|oxt
application/vnd.openstreetmap.data+xml|osm
application/vnd.openxmlformats-officedocument.presentationml.presentation!|pptx ?thmx|application/zip
application/vnd.openxmlformats-officedocument.presentationml.slideshow!|ppsx|application/zip
application/vnd.openxmlformats-officedocument.presentationml.slide|sldx|application/zip
application/vnd.openxmlformats-officedocument.presentationml.template!|potx|application/zip
application/vnd.openxmlformats-officedocument.spreadsheetml.sheet!|xlsx|application/zip
application/vnd.openxmlformats-officedocument.spreadsheetml.template!|xltx|application/zip
application/vnd.openxmlformats-officedocument.wordprocessingml.document!|docx|application/zip
application/vnd.openxmlformats-officedocument.wordprocessingml.template!|dotx|application/zip
application/vnd.osgeo.mapguide.package|mgp
application/vnd.osgi.dp|dp
application/vnd.osgi.subsystem|esa
application/vnd.palm|pdb pqa oprc
application/vnd.pawaafile|paw
application/vnd.pg.format|str
application/vnd.pg.osasli|ei6
application/vnd.picsel|efif
application/vnd.pmi.widget|wg
application/vnd.pocketlearn|plf
application/vnd.powerbuilder6|pbd
application/vnd.previewsystems.box|box
application/vnd.procrate.brushset|brushset
application/vnd.procreate.brush|brush
application/vnd.procreate.dream|drm
application/vnd.proteus.magazine|mgz
application/vnd.publishare-delta-tree|qps
application/vnd.pvi.ptid1|ptid
application/vnd.pwg-xhtml-print+xml|xhtm
application/vnd.quark.quarkxpress|qxd qxt qwd qwt qxl qxb
application/vnd.rar!|rar||application/x-rar-compressed application/x-rar
application/vnd.realvnc.bed|bed
application/vnd.recordare.musicxml+xml|musicxml
application/vnd.recordare.musicxml|mxl
application/vnd.rig.cryptonote|cryptonote
application/vnd.rim.cod|cod
application/vnd.rn-realmedia!|rm
application/vnd.rn-realmedia-vbr|rmvb
application/vnd.route66.link66+xml|link66
application/vnd.sailingtracker.track|st
application/vnd.seemail|see
application/vnd.sema|sema
application/vnd.semd|semd
application/vnd.semf|semf
application/vnd.shana.informed.formdata|ifm
application/vnd.shana.informed.formtemplate|itp
application/vnd.shana.informed.interchange|iif
application/vnd.shana.informed.package|ipk
application/vnd.simtech-mindmapper|twd twds
application/vnd.sketchup.skp|?skp
application/vnd.smaf|mmf
application/vnd.smart.teacher|teacher
application/vnd.software602.filler.form+xml|fo
application/vnd.solent.sdkm+xml|sdkm sdkd
application/vnd.spotfire.dxp|dxp
application/vnd.spotfire.sfs|sfs
application/vnd.sqlite3!|sqlite sqlite3||application/x-sqlite3
application/vnd.stardivision.calc|sdc
application/vnd.stardivision.draw|sda
application/vnd.stardivision.impress|sdd
application/vnd.stardivision.math|smf
application/vnd.stardivision.writer-global|sgl
application/vnd.stardivision.writer|sdw vor
application/vnd.stepmania.package|smzip
application/vnd.stepmania.stepchart|sm
application/vnd.sun.wadl+xml|wadl
application/vnd.sun.xml.calc.template|stc
application/vnd.sun.xml.calc|sxc
application/vnd.sun.xml.draw.template|std
application/vnd.sun.xml.draw|sxd
application/vnd.sun.xml.impress.template|sti
application/vnd.sun.xml.impress|sxi
application/vnd.sun.xml.math|sxm
application/vnd.sun.xml.writer.global|sxg
application/vnd.sun.xml.writer.template|stw
application/vnd.sun.xml.writer|sxw
application/vnd.sus-calendar|sus susp
application/vnd.svd|svd
application/vnd.symbian.install|sis sisx
application/vnd.syncml+xml|xsm|text/plain
application/vnd.syncml.dm+wbxml|bdm|text/plain
application/vnd.syncml.dm+xml|xdm|text/plain
application/vnd.syncml.dmddf+xml|ddf|text/plain
application/vnd.tao.intent-module-archive|tao
application/vnd.tcpdump.pcap!|pcap cap dmp
application/vnd.tmobile-livetv|tmo
application/vnd.trid.tpt|tpt
application/vnd.triscape.mxs|mxs
application/vnd.trueapp|tra
application/vnd.ufdl|ufd ufdl
application/vnd.uiq.theme|utz
application/vnd.umajin|umj
application/vnd.unity|unityweb
application/vnd.uoml+xml|uoml uo
application/vnd.vcx|vcx
application/vnd.visio!|vsd vst vss vsw|application/x-cfb
application/vnd.visionary|vis
application/vnd.vsf|vsf
application/vnd.wap.wbxml|wbxml|text/plain
application/vnd.wap.wmlc|wmlc
application/vnd.wap.wmlscriptc|wmlsc
application/vnd.webturbo|wtb
application/vnd.wolfram.player|nbp
application/vnd.wolfram.wl|wl
application/vnd.wordperfect|wpd wp wp5 wp6 w60 wp61 wpt
application/vnd.wqd|wqd
application/vnd.wt.stf|stf
application/vnd.xara|xar
application/vnd.xfdl|xfdl
application/vnd.yamaha.hv-dic|hvd
application/vnd.yamaha.hv-script|hvs
application/vnd.yamaha.hv-voice|hvp
application/vnd.yamaha.openscoreformat.osfpvg+xml|osfpvg
application/vnd.yamaha.openscoreformat|osf
application/vnd.yamaha.smaf-audio|saf
application/vnd.yamaha.smaf-phrase|spf
application/vnd.yellowriver-custom-menu|cmp
application/vnd.zul|zir zirz
application/vnd.zzazz.deck+xml|zaz
application/voicexml+xml|vxml
application/warc|warc
application/wasm!|wasm
application/watcherinfo+xml|wif
application/widget|wgt
application/winhlp|hlp
application/wsdl+xml|wsdl
application/wspolicy+xml|wspolicy
application/x-7z-compressed!|7z
application/x-abiword|abw
application/x-ace-compressed!|ace
application/x-adobe-indesign!|indd||application/x-indesign
application/x-adobe-indesign-interchange|inx|application/xml
application/x-apple-diskimage|dmg
application/x-appleworks|cwk
application/x-archive!|ar a||application/x-unix-archive
application/x-arj!|arj
application/x-asar|asar
application/x-authorware-bin|aab x32 u32 vox
application/x-authorware-map|aam
application/x-authorware-seg|aas
application/x-axcrypt|axx
application/x-bat|bat cmd|text/plain
application/x-bcpio|bcpio
application/x-bibtex-text-file|bib bibtex|text/plain
application/x-bittorrent|torrent
application/x-blender|blend
application/x-blorb|blb blorb
application/x-brotli|br brotli
application/x-bzip2!|bz bz2 boz tbz tbz2||application/x-bzip
application/x-cbr|cbr cba cbt cbz cb7
application/x-cdlink|vcd
application/x-cfb!|cfb
application/x-cfs-compressed|cfs
application/x-chat|chat
application/x-chess-pgn|pgn
application/x-chrome-extension!|crx||application/x-chrome-package application/x-google-chrome-extension
application/x-cocoa|cco
application/x-compress!|z
application/x-conference|nsc
application/x-corelpresentations|shw|application/x-cfb
application/x-cpio|cpio
application/x-csh|csh tcsh
application/x-debian-package!|deb udeb||application/x-deb =application/vnd.debian.binary-package
application/x-dex|dex
application/x-dgc-compressed|dgc
application/x-director|dir dcr dxr cst cct cxt w3d fgd swa
application/x-doom|wad
application/x-dtbncx+xml|ncx
application/x-dtbook+xml|dtb
application/x-dtbresource+xml|res
application/x-dvi|dvi
application/x-elc|elc
application/x-elf!|elf so||application/x-executable application/x-sharedlib
application/x-endnote-refer|enw enr
application/x-envoy|evy
application/x-erdas-hfa|hfa
application/x-eva|eva
application/x-fictionbook+xml|fb2|application/xml
application/x-filemaker|fp7
application/x-font-adobe-metric|?afm acfm amfm
application/x-font-bdf|bdf
application/x-font-ghostscript|gsf
application/x-font-linux-psf|psf
application/x-font-pcf|pcf
application/x-font-printer-metric|?pfm
application/x-font-snf|snf
application/x-font-type1|pfa pfb pfm afm
application/x-freearc|arc
application/x-ft-windows-registry-hive!
application/x-futuresplash|spl
application/x-gca-compressed|gca
application/x-glulx|ulx
application/x-gnucash|gnucash
application/x-gnumeric|gnumeric
application/x-gramps-xml|gramps
application/x-grib|grb grb1 grb2
application/x-gtar|gtar
application/x-hdf|hdf he5 h5
application/x-httpd-php|php php3 php4|text/plain|text/x-php
application/x-ibooks+zip|ibooks
application/x-install-instructions|install
application/x-internet-archive|?arc
application/x-ipynb+json|ipynb
application/x-iso9660-image|iso
application/x-itunes-ipa|ipa|application/zip
application/x-java-archive-diff|jardiff
application/x-java-jnilib|jnilib
application/x-java-jnlp-file|jnlp
application/x-java-pack200|pack
application/x-jmp-data!|jmp
application/x-keepass2|kdbx
application/x-killustrator|kil
application/x-latex|latex|text/plain
application/x-lua-bytecode|luac
application/x-lz4!|lz4
application/x-lzh-compressed!|lzh lha
application/x-lzip!|lz
application/x-lzma|lzma
application/x-mach-binary!|macho
application/x-makeself|run
application/x-matlab-data|mat
application/x-memgraph|memgraph
application/x-mie!|mie
application/x-mobipocket-ebook!|?prc mobi
application/x-ms-application|application
application/x-ms-asx|asx|application/xml
application/x-ms-regedit|reg
application/x-ms-shortcut!|lnk||application/x.ms.shortcut
application/x-ms-wmd|wmd
application/x-ms-wmz|wmz|application/gzip
application/x-ms-xbap|xbap
application/x-msaccess|mdb
application/x-msbinder|obd
application/x-mscardfile|crd
application/x-msclip|clp
application/x-msdownload!|exe dll com||application/x-msdos-program application/x-dosexec =application/vnd.microsoft.portable-executable
application/x-msi|msi msp mst|application/x-cfb|application/x-ms-installer
application/x-msmediaview|mvb m13 m14
application/x-msmoney|mny
application/x-mspublisher|pub|application/x-cfb
application/x-msschedule|scd
application/x-msterminal|trm
application/x-mswrite|wri
application/x-mysql-misam-compressed-index|myi
application/x-mysql-misam-data|myd
application/x-ndjson|ndjson jsonl|text/plain|application/jsonl
application/x-netcdf|nc cdf
application/x-nintendo-nes-rom!|nes
application/x-ns-proxy-autoconfig|pac
application/x-nzb|nzb
application/x-parquet!|parquet||=application/vnd.apache.parquet
application/x-perl|pl pm al perl|text/plain|text/x-perl
application/x-pilot|?prc ?pdb
application/x-pkcs12|p12 pfx
application/x-pkcs7-certificates|p7b spc
application/x-pkcs7-certreqresp|p7r
application/x-project|mpx|text/plain
application/x-prt|prt
application/x-quattro-pro|wq1 wq2 wkq qpw wb1 wb2 wb3|application/x-cfb
application/x-redhat-package-manager!|rpm||application/x-rpm
application/x-research-info-systems|ris
application/x-roxio-toast|toast
application/x-sas-access|sa7 sas7bacs
application/x-sas-audit|st7 sas7baud
application/x-sas-backup|sas7bbak
application/x-sas-catalog|sc7 sas7bcat
application/x-sas-data-index|si7 sas7bndx
application/x-sas-data-v6|sd2
application/x-sas-data|sd7 sas7bdat
application/x-sas-dmdb|s7m sas7bdmd
application/x-sas-fdb|sf7 sas7bfdb
application/x-sas-itemstor|sr7 sas7bitm
application/x-sas-mddb|sm7 sas7bmdb
application/x-sas-program-data|ss7 sas7bpgm
application/x-sas-putility|sp7 sas7bput
application/x-sas-transport|stx
application/x-sas-utility|su7 sas7butl
application/x-sas-view|sv7 sas7bvew
application/x-sas-xport|xpt xport
application/x-sas|sas|text/plain
application/x-sea|sea
application/x-sfdu|sfdu|text/plain
application/x-shapefile!|shp||application/x-esri-shape
application/x-shar|shar
application/x-shockwave-flash!|swf
application/x-sh|sh bash|text/plain|application/x-shellscript text/x-sh
application/x-silverlight-app|xap
application/x-snappy-framed|sz
application/x-spss-sav!
application/x-staroffice-template|?vor
application/x-stata-do|do
application/x-stata-dta|dta
application/x-stuffitx|sitx
application/x-stuffit|sit
application/x-subrip|srt|text/plain
application/x-sv4cpio|sv4cpio
application/x-sv4crc|sv4crc
application/x-t3vm-image|t3
application/x-tads|gam
application/x-tar!|tar
application/x-tcl|tcl tk
application/x-tex-tfm|tfm
application/x-texinfo|texinfo texi
application/x-tex|tex|text/plain
application/x-tgif|?obj
application/x-tika-java-enterprise-archive|?ear|application/zip
application/x-tika-java-web-archive|?war|application/zip
application/x-tika-msworks-spreadsheet|xlr
application/x-uc2-compressed|uc2
application/x-ustar|ustar
application/x-virtualbox-hdd|hdd
application/x-virtualbox-ova|ova
application/x-virtualbox-ovf|ovf
application/x-virtualbox-vbox-extpack|vbox-extpack
application/x-virtualbox-vbox|vbox
application/x-virtualbox-vdi|vdi
application/x-virtualbox-vhd|vhd
application/x-virtualbox-vmdk|vmdk||application/x-vmdk
application/x-wais-source|src
application/x-web-app-manifest+json|webapp
application/x-webarchive|webarchive
application/x-x509-ca-cert|der crt pem
application/x-x509-cert|?crt
application/x-xfig|fig
application/x-xliff+zip|xlz|application/zip
application/x-xmind|xmind|application/zip
application/x-xpinstall|xpi|application/zip
application/x-xz!|xz
application/x-zmachine|z1 z2 z3 z4 z5 z6 z7 z8
application/x-zoo|zoo
application/x.apple.alias!
application/xaml+xml|xaml
application/xcap-att+xml|xav
application/xcap-caps+xml|xca
application/xcap-diff+xml|xdf
application/xcap-el+xml|xel
application/xcap-ns+xml|xns
application/xenc+xml|xenc
application/xfdf|xfdf|application/xml|application/vnd.adobe.xfdf
application/xhtml+xml|xhtml xht xhtml2
application/xliff+xml|xlf xliff|application/xml|application/x-xliff+xml
application/xml!|xml xsl xsd rng|text/plain|=text/xml
application/xml-dtd|dtd|text/plain
application/xop+xml|xop
application/xproc+xml|xpl
application/xquery|xq xquery|text/plain
application/xslfo+xml|xslfo ?fo
application/xslt+xml|?xsl xslt
application/xspf+xml|xspf
application/xv+xml|mxml xhvml xvml xvm
application/yang|yang
application/yin+xml|yin
application/zip!|zip||application/x-zip-compressed application/x-zip multipart/x-zip
application/zip+dotlottie|lottie
application/zstd!|zstd zst
audio/3gpp!|?3gpp 3ga ?3gp|video/3gpp
audio/aac!|adts aac||audio/x-aac audio/vnd.dlna.adts audio/aacp audio/aac-adts
audio/ac3!|ac3||audio/vnd.dolby.dd-raw
audio/adpcm|adp
audio/aiff!|aif aiff aifc||audio/x-aiff
audio/amr!|amr awb||=audio/amr-wb
audio/ape!|ape
audio/basic!|au snd
audio/flac!|flac||audio/x-flac
audio/midi!|mid midi kar rmi||audio/mid audio/x-midi
audio/mobile-xmf|mxmf
audio/mp4!|m4a mp4a m4b f4a f4b m4p m4r|video/mp4|audio/x-m4a audio/m4a audio/mp4a-latm audio/x-m4b
audio/mpeg!|mp3 mpga mp2 mp2a m2a m3a mp1||audio/mp3 audio/x-mp3 audio/x-mpeg audio/mpeg3 audio/x-mpeg-3
audio/ogg!|oga ogg spx opus|application/ogg|audio/opus audio/vorbis audio/speex audio/x-vorbis+ogg
audio/qcelp!|qcp
audio/s3m!|s3m||audio/x-s3m
audio/silk|sil
audio/vnd.adobe.soundbooth|asnd
audio/vnd.dece.audio|uva uvva
audio/vnd.digital-winds|eol
audio/vnd.dra|dra
audio/vnd.dts!|dts
audio/vnd.dts.hd|dtshd
audio/vnd.lucent.voice|lvp
audio/vnd.ms-playready.media.pya|pya
audio/vnd.nuera.ecelp4800|ecelp4800
audio/vnd.nuera.ecelp7470|ecelp7470
audio/vnd.nuera.ecelp9600|ecelp9600
audio/vnd.rip|rip
audio/wav!|wav rf64||audio/wave audio/x-wav audio/vnd.wave audio/x-pn-wav
audio/wavpack!|wv
audio/webm!|weba ?webm|video/webm
audio/x-caf!|caf
audio/x-dsf!|dsf
audio/x-it!|it
audio/x-matroska!|mka|video/x-matroska|=audio/matroska
audio/x-mod|mod
audio/x-mpegurl|m3u
audio/x-ms-wax|wax
audio/x-ms-wma!|wma ?asf|video/x-ms-asf|audio/x-ms-asf
audio/x-musepack!|?mpc
audio/x-pn-realaudio-plugin|rmp
audio/x-pn-realaudio|ram ra
audio/x-realaudio|?ra
audio/x-tta!|tta
audio/x-voc!|voc
audio/x-w64!|w64
audio/xm!|xm||audio/x-xm
chemical/x-cdx|cdx
chemical/x-cif|cif
chemical/x-cmdf|cmdf
chemical/x-cml|cml
chemical/x-csml|csml
chemical/x-pdb|?pdb
chemical/x-xyz|xyz
font/collection!|ttc
font/otf!|otf||application/x-font-otf
font/ttf!|ttf ?ttc||application/x-font-ttf
font/woff!|woff||=application/font-woff
font/woff2!|woff2
image/aces!|exr||image/x-exr
image/apng|apng ?png|image/png
image/avci|avci
image/avcs|avcs
image/avif!|avif
image/bmp!|bmp dib||image/x-ms-bmp image/x-bmp
image/cgm|cgm
image/dicom-rle|drle
image/dpx!|dpx||image/x-dpx
image/emf!|emf||=image/x-emf
image/fits!|fits fit fts||=application/fits
image/flif!|flif
image/g3fax|g3
image/gif!|gif
image/heic-sequence|heics ?heic|image/heif
image/heic|heic|image/heif
image/heif!|heif ?heic hif
image/heif-sequence|heifs ?heic|image/heif
image/hej2k|hej2
image/icns!|icns
image/ief|ief
image/jaii|jaii
image/jais|jais
image/jls!|jls
image/jp2!|jp2 jpg2
image/jpeg!|jpg jpeg jpe jfif jif jfi pjpeg pjp||image/jpg image/pjpeg
image/jphc|jhc
image/jph|jph
image/jpm!|jpm jpgm||video/jpm
image/jpx!|jpx jpf
image/jxl!|jxl
image/jxr!|jxr wdp||image/vnd.ms-photo
image/jxra|jxra
image/jxrs|jxrs
image/jxsc|jxsc
image/jxsi|jxsi
image/jxss|jxss
image/jxs|jxs
image/ktx!|ktx
image/ktx2|ktx2
image/png!|png ?ico||image/x-png
image/prs.btif|btif btf
image/prs.pti|pti
image/qoi!|qoi
image/sgi!|sgi rgb||image/x-rgb
image/svg+xml!|svg svgz|application/xml|image/svg image/svg+xml-compressed
image/t38|t38
image/tiff!|tif tiff||image/tif image/x-tiff
image/tiff-fx|tfx
image/vnd.adobe.photoshop!|psd psb||image/x-photoshop application/x-photoshop
image/vnd.adobe.premiere|ppj|application/xml
image/vnd.airzip.accelerator.azv|azv
image/vnd.dece.graphic|uvi uvvi uvg uvvg
image/vnd.djvu!|djvu djv
image/vnd.dvb.subtitle|?sub
image/vnd.dwg!|dwg
image/vnd.dxb|dxb
image/vnd.dxf|dxf
image/vnd.fastbidsheet|fbs
image/vnd.fpx|fpx
image/vnd.fst|fst
image/vnd.fujixerox.edmics-mmr|mmr
image/vnd.fujixerox.edmics-rlc|rlc
image/vnd.microsoft.icon!|ico cur||image/x-icon image/ico
image/vnd.ms-dds!|dds
image/vnd.ms-modi|mdi
image/vnd.net-fpx|npx
image/vnd.pco.b16|b16
image/vnd.radiance!|hdr
image/vnd.tencent.tap|tap
image/vnd.valve.source.texture|vtf
image/vnd.wap.wbmp!|wbmp
image/vnd.xiff|xif
image/vnd.zbrush.dcx|dcx
image/vnd.zbrush.pcx!|pcx||image/x-pcx
image/webp!|webp
image/wmf!|wmf||application/x-msmetafile =image/x-wmf
image/x-3ds|3ds
image/x-adobe-dng|dng|image/tiff|image/x-raw-adobe
image/x-bpg!|bpg||image/bpg
image/x-canon-cr2|cr2|image/tiff
image/x-canon-cr3!|cr3
image/x-cmu-raster!|ras
image/x-cmx|cmx
image/x-emf-compressed|emz|application/gzip
image/x-freehand|fh fhc fh4 fh5 fh7 fh40 fh50 fh8 fh9 fh10 fh11 fh12 ft7 ft8 ft9 ft10 ft11 ft12
image/x-fujifilm-raf!|raf||image/x-raw-fuji image/x-fuji-raf
image/x-jbig2|jb2 jbig2
image/x-jng!|jng||video/x-jng
image/x-jp2-codestream!|j2c||=image/j2c
image/x-mrsid-image|sid
image/x-nikon-nef|nef nrw|image/tiff|image/x-raw-nikon
image/x-olympus-orf!|orf||image/x-raw-olympus
image/x-panasonic-rw2!|rw2||image/x-raw-panasonic
image/x-pict!|pic pct pict
image/x-portable-anymap!|pnm pam
image/x-portable-bitmap|pbm|image/x-portable-anymap
image/x-portable-graymap|pgm|image/x-portable-anymap
image/x-portable-pixmap|ppm|image/x-portable-anymap
image/x-raw-canon!|crw||image/x-canon-crw
image/x-raw-casio|bay|image/tiff
image/x-raw-epson|erf|image/tiff
image/x-raw-hasselblad|3fr|image/tiff
image/x-raw-imacon|fff|image/tiff
image/x-raw-kodak|k25 kdc dcs drf|image/tiff
image/x-raw-leaf|mos|image/tiff
image/x-raw-logitech|pxn|image/tiff
image/x-raw-mamiya|mef|image/tiff
image/x-raw-minolta!|mrw
image/x-raw-pentax|ptx pef|image/tiff
image/x-raw-phaseone|iiq|image/tiff
image/x-raw-rawzor|rwz|image/tiff
image/x-raw-red|r3d|image/tiff
image/x-raw-sigma!|x3f
image/x-sony-arw|arw srf sr2|image/tiff|image/x-raw-sony
image/x-tga!|tga icb vda||image/x-targa
image/x-xbitmap!|xbm
image/x-xcf!|xcf
image/x-xpixmap!|xpm
image/x-xwindowdump|xwd
message/disposition-notification|disposition-notification
message/global-delivery-status|u8dsn
message/global-disposition-notification|u8mdn
message/global-headers|u8hdr
message/global|u8msg
message/rfc822|eml mime mht mhtml|text/plain
message/vnd.wfa.wsc|wsc
message/x-emlx|emlx|text/plain
model/3mf!|3mf|application/zip
model/gltf+json|gltf
model/gltf-binary!|glb
model/iges|igs iges
model/jt|jt
model/mesh|msh mesh silo
model/mtl|mtl
model/obj|obj
model/prc|prc
model/step+xml|stpx
model/step+zip|stpz
model/step-xml+zip|stpxz
model/step|step stp stpnc p21 210
model/stl|stl
model/u3d|u3d
model/vnd.bary|bary
model/vnd.cld|cld
model/vnd.collada+xml|dae
model/vnd.dwfx+xps|dwfx|application/zip
model/vnd.dwf|dwf
model/vnd.gdl|gdl
model/vnd.gtw|gtw
model/vnd.mts|?mts
model/vnd.opengex|ogex
model/vnd.parasolid.transmit.binary|x_b
model/vnd.parasolid.transmit.text|x_t
model/vnd.pytha.pyox|pyo pyox
model/vnd.sap.vds|vds
model/vnd.usda|usda
model/vnd.usdz+zip|usdz
model/vnd.valve.source.compiled-map|bsp
model/vnd.vtu|vtu
model/vrml|wrl vrml
model/x3d+fastinfoset|x3db x3dbz||model/x3d+binary
model/x3d+xml|x3d x3dz||=application/vnd.hzn-3d-crossword
model/x3d-vrml|x3dv x3dvz||model/x3d+vrml
multipart/related|?mht ?mhtml
text/aspdotnet|aspx|text/plain
text/asp|asp|text/plain
text/cache-manifest|appcache manifest
text/calendar!|ics ifb|text/plain
text/coffeescript|coffee litcoffee|text/plain|text/x-coffeescript
text/css|css|text/plain
text/csv!|csv|text/plain|text/comma-separated-values text/x-comma-separated-values text/x-csv application/csv
text/html|html htm shtml
text/iso19139+xml|iso19139|application/xml
text/jade|jade
text/javascript|js mjs|text/plain|application/javascript
text/jsx|jsx
text/less|less|text/plain|text/x-less
text/markdown|md markdown mkd mdtext|text/plain|text/x-web-markdown text/x-markdown
text/mathml|mml
text/mdx|mdx
text/n3|n3|text/plain
text/plain!|txt text conf def list log in ini ?bat ?dot ?key ?mts ?pot ?pub ?ts ?xm
text/prs.lines.tag|dsc
text/richtext|rtx
text/sgml|sgml sgm
text/shex|shex
text/slim|slim slm
text/spdx|spdx
text/stylus|stylus styl
text/tab-separated-values!|tsv
text/troff|t tr roff man me ms nroff
text/turtle|ttl|text/plain
text/uri-list|uri uris urls
text/vcard!|vcard vcf|text/plain|text/x-vcard =text/directory
text/vnd.curl.dcurl|dcurl
text/vnd.curl.mcurl|mcurl
text/vnd.curl.scurl|scurl
text/vnd.curl|curl
text/vnd.dvb.subtitle|sub
text/vnd.familysearch.gedcom|ged
text/vnd.fly|fly
text/vnd.fmi.flexstor|flx
text/vnd.graphviz|gv|text/plain
text/vnd.in3d.3dml|3dml
text/vnd.in3d.spot|spot
text/vnd.iptc.anpa|anpa
text/vnd.sun.j2me.app-descriptor|jad|text/plain
text/vnd.wap.wmlscript|wmls
text/vnd.wap.wml|wml
text/vtt!|vtt|text/plain
text/wgsl|wgsl
text/x-actionscript|as|text/plain
text/x-ada|ada adb ads|text/plain
text/x-applescript|applescript|text/plain
text/x-asciidoc|asciidoc adoc ad ad.txt adoc.txt|text/plain
text/x-asm|s asm|text/plain|text/x-assembly
text/x-aspectj|aj|text/plain
text/x-awk|awk|text/plain
text/x-basic|bas|text/plain
text/x-c++hdr|hpp hxx ?hh ?h h++ hp|text/plain
text/x-c++src|?cpp ?cxx ?cc ?c c++|text/plain
text/x-cgi|cgi|text/plain
text/x-chdr|?h|text/plain
text/x-clojure|clj|text/plain
text/x-cobol|cbl cob|text/plain
text/x-coldfusion|cfm cfml cfc|text/plain
text/x-common-lisp|cl jl lisp lsp|text/plain
text/x-component|htc
text/x-config|config ?conf cfg xconf|text/plain
text/x-csharp|cs|text/plain
text/x-c|c cc cxx cpp h hh dic|text/plain|text/x-csrc
text/x-diff|diff patch|text/plain
text/x-d|d|text/plain
text/x-eiffel|e|text/plain
text/x-emacs-lisp|el|text/plain
text/x-erlang|erl|text/plain
text/x-expect|?exp|text/plain
text/x-forth|4th|text/plain
text/x-fortran|f for f77 f90|text/plain
text/x-go|go|text/plain
text/x-groovy|groovy|text/plain
text/x-haml|haml|text/plain
text/x-handlebars-template|hbs
text/x-haskell|hs lhs|text/plain
text/x-haxe|hx|text/plain
text/x-idl|idl|text/plain
text/x-ini|?ini|text/plain
text/x-java-properties|properties|text/plain
text/x-java-source|java|text/plain
text/x-jsp|jsp|text/plain
text/x-lex|l|text/plain
text/x-log|?log|text/plain
text/x-lua|lua|text/plain
text/x-ml|ml|text/plain
text/x-modula|m3 i3 mg ig|text/plain
text/x-nfo|nfo
text/x-objcsrc|m|text/plain
text/x-ocaml|ocaml mli|text/plain
text/x-opml|opml
text/x-org|?org
text/x-pascal|p pas pp dpr|text/plain
text/x-processing|pde
text/x-prolog|pro|text/plain
text/x-python|py|text/plain
text/x-rexx|rexx|text/plain
text/x-rsrc|r|text/plain
text/x-rst|rest rst restx|text/plain
text/x-ruby|rb|text/plain
text/x-sass|sass
text/x-scala|scala|text/plain
text/x-scheme|?scm|text/plain
text/x-scss|scss
text/x-sed|sed|text/plain
text/x-setext|etx|text/plain
text/x-sfv|sfv
text/x-stsrc|?st|text/plain
text/x-suse-ymp|ymp
text/x-tcl|itk ?tcl ?tk|text/plain
text/x-uuencode|uu
text/x-vbasic|cls frm
text/x-vbdotnet|vb
text/x-vbscript|vbs
text/x-vcalendar|vcs|text/plain
text/x-verilog|v|text/plain
text/x-vhdl|?vhd vhdl|text/plain
text/x-yacc|y|text/plain
text/yaml|yaml yml|text/plain|text/x-yaml =application/yaml application/x-yaml
video/3gpp2|3g2|video/mp4
video/3gpp|3gp 3gpp|video/mp4
video/h261|h261
video/h263|h263
video/h264!|h264
video/h265!|h265 hevc
video/iso.segment|m4s
video/jpeg|jpgv
video/mj2!|mj2 mjp2||image/mj2
video/mp2t!|ts m2t m2ts mts||=video/vnd.dlna.mpeg-tts
video/mp4!|mp4 mpg4 mp4s mp4v f4p||application/mp4
video/mpeg!|mpeg mpg mpe m1v m2v vob ?mod||=video/mp1s =video/mp2p video/x-ms-vob
video/ogg!|ogv ogm ?ogg|application/ogg|video/x-ogm video/x-theora+ogg
video/quicktime|qt mov|video/mp4
video/vnd.dece.hd|uvh uvvh
video/vnd.dece.mobile|uvm uvvm
video/vnd.dece.pd|uvp uvvp
video/vnd.dece.sd|uvs uvvs
video/vnd.dece.video|uvv uvvv
video/vnd.dvb.file|dvb
video/vnd.fvt|fvt
video/vnd.mpegurl|mxu m4u
video/vnd.ms-playready.media.pyv|pyv
video/vnd.uvvu.mp4|uvu uvvu
video/vnd.vivo|viv
video/webm|webm|video/x-matroska
video/x-dirac|drc
video/x-f4v|f4v|video/mp4
video/x-flc|flc
video/x-fli|fli
video/x-flv!|flv
video/x-ivf!|ivf
video/x-m4v|m4v|video/mp4
video/x-matroska!|mkv mk3d mks||=video/matroska
video/x-mng!|mng
video/x-ms-asf!|asf||=application/vnd.ms-asf
video/x-ms-wmv!|wmv|video/x-ms-asf
video/x-ms-wmx|wmx
video/x-ms-wm|wm
video/x-ms-wvx|wvx
video/x-msvideo!|avi||video/vnd.avi video/avi video/msvideo
video/x-sgi-movie|movie
video/x-smv|smv
video/x-yuv4mpeg!|y4m
x-conference/x-cooltalk|ice`;
