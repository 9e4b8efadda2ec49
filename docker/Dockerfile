# TLC, SPIN and a C compiler. `pluscalgen doctor --runner docker` builds it, with the embedded jar.
# By hand: put a tla2tools.jar beside this file and run `docker build .`
ARG BASE=debian:stable-slim
FROM ${BASE}

# The JRE's package needs the man folder that slim images leave out.
# gcc makes fast verifiers, and tcc makes them fast.
RUN mkdir -p /usr/share/man/man1 \
 && apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
      default-jre-headless spin gcc libc6-dev tcc \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /usr/share/doc/* /usr/share/man/* \
      /usr/lib/*/lib*san.so* /usr/lib/gcc/*/*/lib*san* /usr/lib/gcc/*/*/lto1 /usr/bin/*lto-dump* \
 && install -d -o 1000 -g 1000 /work

# Debian's JRE has the compiler's module, though no javac.
COPY Host.java /opt/host/
RUN java --module jdk.compiler/com.sun.tools.javac.Main /opt/host/Host.java

ARG JAR=tla2tools.jar
COPY ${JAR} /opt/tla2tools.jar

# Huge pages speed up a large search.
ENV LC_ALL=C.UTF-8 TMPDIR=/work GLIBC_TUNABLES=glibc.malloc.hugetlb=1
USER 1000:1000
WORKDIR /work
VOLUME /work
