package=xz-utils needs='automake libtool autopoint' headers=config.h
