NAME          model
 XU tables    labour
ENDATA
